#include "ocs2_locomanip/model/rigid_body_dynamics.hpp"

#include <pinocchio/algorithm/crba.hpp>
#include <pinocchio/algorithm/rnea-derivatives.hpp>
#include <pinocchio/algorithm/rnea.hpp>

namespace ocs2_locomanip {
namespace {

pinocchio::Model toPinocchio(const Tree& tree, bool withGravity) {
  pinocchio::Model model;
  for (const Joint& joint : tree.joints) {
    const pinocchio::JointModel type = joint.prismatic
                                           ? pinocchio::JointModel(pinocchio::JointModelPrismaticUnaligned(joint.axis))
                                           : pinocchio::JointModel(pinocchio::JointModelRevoluteUnaligned(joint.axis));
    const pinocchio::SE3 placement(joint.placement.rotation, joint.placement.position);
    const pinocchio::JointIndex index = model.addJoint(joint.parent + 1, type, placement, joint.name);
    model.inertias[index] = pinocchio::Inertia(joint.mass, joint.centreOfMass, pinocchio::Symmetric3(joint.inertia));
  }
  model.gravity.linear() = Vector3(0.0, 0.0, withGravity ? -kGravity : 0.0);
  return model;
}

}  // namespace

struct RigidBodyDynamics::Pinocchio {
  explicit Pinocchio(pinocchio::Model source) : model(std::move(source)), data(model) {
    result.effort.setZero(model.nv);
    result.byPosition = result.byVelocity = result.mass = Matrix::Zero(model.nv, model.nv);
  }

  /// Pinocchio fills only the upper triangle.
  const Matrix& symmetricMass() { return result.mass = data.M.selfadjointView<Eigen::Upper>(); }

  pinocchio::Model model;
  pinocchio::Data data;
  Linearisation result;
};

RigidBodyDynamics::RigidBodyDynamics(const Tree& tree, bool withGravity)
    : pinocchio_(std::make_unique<Pinocchio>(toPinocchio(tree, withGravity))) {}

RigidBodyDynamics::RigidBodyDynamics(const RigidBodyDynamics& other)
    : pinocchio_(std::make_unique<Pinocchio>(other.pinocchio_->model)) {}

RigidBodyDynamics::~RigidBodyDynamics() = default;

const Vector& RigidBodyDynamics::inverseDynamics(const Vector& q, const Vector& v, const Vector& a) {
  return pinocchio::rnea(pinocchio_->model, pinocchio_->data, q, v, a);
}

const Matrix& RigidBodyDynamics::massMatrix(const Vector& q) {
  pinocchio::crba(pinocchio_->model, pinocchio_->data, q, pinocchio::Convention::WORLD);
  return pinocchio_->symmetricMass();
}

const RigidBodyDynamics::Linearisation& RigidBodyDynamics::linearise(const Vector& q, const Vector& v,
                                                                     const Vector& a) {
  Pinocchio& p = *pinocchio_;
  pinocchio::computeRNEADerivatives(p.model, p.data, q, v, a);
  p.result.effort = p.data.tau;
  p.result.byPosition = p.data.dtau_dq;
  p.result.byVelocity = p.data.dtau_dv;
  p.symmetricMass();
  return p.result;
}

}  // namespace ocs2_locomanip
