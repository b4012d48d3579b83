#include "ocs2_locomanip/model/rigid_body_dynamics.hpp"

#include <algorithm>
#include <numeric>
#include <pinocchio/algorithm/crba.hpp>
#include <pinocchio/algorithm/rnea-derivatives.hpp>
#include <pinocchio/algorithm/rnea.hpp>

namespace ocs2_locomanip {
namespace {

/// Pinocchio's mass matrix and derivatives are wrong unless each subtree's joints are adjacent, as a Tree's need not
/// be.
std::vector<int> depthFirst(const Tree& tree) {
  std::vector<int> order(tree.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return tree.joints[a].chain < tree.joints[b].chain; });
  return order;
}

pinocchio::Model toPinocchio(const Tree& tree, bool withGravity) {
  pinocchio::Model model;
  std::map<int, pinocchio::JointIndex> indices = {{kWorld, 0}};
  for (int i : depthFirst(tree)) {
    const Joint& joint = tree.joints[i];
    const pinocchio::JointModel type = joint.prismatic
                                           ? pinocchio::JointModel(pinocchio::JointModelPrismaticUnaligned(joint.axis))
                                           : pinocchio::JointModel(pinocchio::JointModelRevoluteUnaligned(joint.axis));
    const pinocchio::SE3 placement(joint.placement.rotation, joint.placement.position);
    const pinocchio::JointIndex index = indices[i] =
        model.addJoint(indices.at(joint.parent), type, placement, joint.name);
    model.inertias[index] = pinocchio::Inertia(joint.mass, joint.centreOfMass, pinocchio::Symmetric3(joint.inertia));
  }
  model.gravity.linear() = Vector3(0.0, 0.0, withGravity ? -kGravity : 0.0);
  return model;
}

}  // namespace

struct RigidBodyDynamics::Pinocchio {
  Pinocchio(pinocchio::Model source, std::vector<int> joints)
      : model(std::move(source)), data(model), order(std::move(joints)) {
    q = v = a = result.effort = Vector::Zero(model.nv);
    result.byPosition = result.byVelocity = result.mass = Matrix::Zero(model.nv, model.nv);
  }

  const Vector& take(const Vector& ours, Vector& theirs) const {
    for (int i = 0; i < model.nv; ++i) theirs[i] = ours[order[i]];
    return theirs;
  }

  const Vector& effort() {
    for (int i = 0; i < model.nv; ++i) result.effort[order[i]] = data.tau[i];
    return result.effort;
  }

  /// Pinocchio fills only the upper triangle.
  const Matrix& symmetricMass() {
    for (int i = 0; i < model.nv; ++i) {
      for (int j = 0; j < model.nv; ++j) result.mass(order[i], order[j]) = data.M(std::min(i, j), std::max(i, j));
    }
    return result.mass;
  }

  pinocchio::Model model;
  pinocchio::Data data;
  std::vector<int> order;  ///< the Tree's index of each of Pinocchio's coordinates
  Vector q, v, a;          ///< in Pinocchio's order
  Linearisation result;
};

RigidBodyDynamics::RigidBodyDynamics(const Tree& tree, bool withGravity)
    : pinocchio_(std::make_unique<Pinocchio>(toPinocchio(tree, withGravity), depthFirst(tree))) {}

RigidBodyDynamics::RigidBodyDynamics(const RigidBodyDynamics& other)
    : pinocchio_(std::make_unique<Pinocchio>(other.pinocchio_->model, other.pinocchio_->order)) {}

RigidBodyDynamics::~RigidBodyDynamics() = default;

const Vector& RigidBodyDynamics::inverseDynamics(const Vector& q, const Vector& v, const Vector& a) {
  Pinocchio& p = *pinocchio_;
  pinocchio::rnea(p.model, p.data, p.take(q, p.q), p.take(v, p.v), p.take(a, p.a));
  return p.effort();
}

const Matrix& RigidBodyDynamics::massMatrix(const Vector& q) {
  Pinocchio& p = *pinocchio_;
  pinocchio::crba(p.model, p.data, p.take(q, p.q), pinocchio::Convention::WORLD);
  return p.symmetricMass();
}

const RigidBodyDynamics::Linearisation& RigidBodyDynamics::linearise(const Vector& q, const Vector& v,
                                                                     const Vector& a) {
  Pinocchio& p = *pinocchio_;
  pinocchio::computeRNEADerivatives(p.model, p.data, p.take(q, p.q), p.take(v, p.v), p.take(a, p.a));
  for (int i = 0; i < p.model.nv; ++i) {
    for (int j = 0; j < p.model.nv; ++j) {
      p.result.byPosition(p.order[i], p.order[j]) = p.data.dtau_dq(i, j);
      p.result.byVelocity(p.order[i], p.order[j]) = p.data.dtau_dv(i, j);
    }
  }
  p.effort();
  p.symmetricMass();
  return p.result;
}

}  // namespace ocs2_locomanip
