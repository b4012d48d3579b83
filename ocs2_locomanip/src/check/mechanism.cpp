#include "mechanism.hpp"

#include <coal/distance.h>
#include <coal/shape/geometric_shapes.h>

#include <algorithm>
#include <pinocchio/algorithm/center-of-mass.hpp>
#include <pinocchio/algorithm/centroidal.hpp>
#include <pinocchio/algorithm/joint-configuration.hpp>
#include <pinocchio/algorithm/kinematics.hpp>
#include <pinocchio/algorithm/rnea.hpp>
#include <pinocchio/parsers/urdf.hpp>
#include <stdexcept>

#include "../model/urdf_shapes.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kUnlisted = -1;

Isometry toIsometry(const pinocchio::SE3& placement) { return Isometry(placement.toHomogeneousMatrix()); }

/// With a ball's centre inside a cylinder, coal measures to the side even where an end is nearer.
double gapFromEnds(const coal::CollisionGeometry& a, const Isometry& poseA, const coal::CollisionGeometry& b,
                   const Isometry& poseB) {
  if (a.getNodeType() != coal::GEOM_SPHERE || b.getNodeType() != coal::GEOM_CYLINDER) return -kInfinity;
  const double along = poseB.linear().col(2).dot(poseA.translation() - poseB.translation());
  return std::abs(along) - static_cast<const coal::Cylinder&>(b).halfLength -
         static_cast<const coal::Sphere&>(a).radius;
}

double distance(const coal::CollisionGeometry& a, const Isometry& poseA, const coal::CollisionGeometry& b,
                const Isometry& poseB) {
  coal::DistanceResult result;
  const double value =
      coal::distance(&a, {Matrix3(poseA.linear()), Vector3(poseA.translation())}, &b,
                     {Matrix3(poseB.linear()), Vector3(poseB.translation())}, coal::DistanceRequest(), result);
  return std::max({value, gapFromEnds(a, poseA, b, poseB), gapFromEnds(b, poseB, a, poseA)});
}

/// URDFs leave a limit at zero to mean that there is none.
double limitOrInfinity(double limit) { return limit > 0.0 ? limit : kInfinity; }

}  // namespace

double signedDistance(const Solid& a, const Isometry& poseA, const Solid& b, const Isometry& poseB) {
  return distance(*a.geometry, poseA, *b.geometry, poseB);
}

double distanceToPoint(const Solid& solid, const Isometry& pose, const Vector3& point) {
  constexpr double kRadius = 1e-3;
  return distance(coal::Sphere(kRadius), Isometry(Eigen::Translation3d(point)), *solid.geometry, pose) + kRadius;
}

double lowestPoint(const Solid& solid, const Isometry& pose) {
  return distance(*solid.geometry, pose, coal::Halfspace(Vector3::UnitZ(), 0.0), Isometry::Identity());
}

struct Mechanism::Pinocchio {
  pinocchio::Model model;
  pinocchio::Data data;
  std::vector<int> bodyOfJoint, jointOfBody, velocityIndex;
  std::vector<Vector6> axes;  // of each joint, in its body's frame: linear, then angular
};

Mechanism::Mechanism(Source source) : source_(std::move(source)), pinocchio_(std::make_unique<Pinocchio>()) {
  pinocchio::Model& model = pinocchio_->model;
  try {
    if (source_.floating) {
      pinocchio::urdf::buildModelFromXML(source_.urdf, pinocchio::JointModelFreeFlyer(), model);
    } else {
      pinocchio::urdf::buildModelFromXML(source_.urdf, model);
    }
  } catch (const std::exception& error) {
    throw std::invalid_argument("cannot load the " + source_.label + "'s URDF: " + error.what());
  }
  pinocchio_->data = pinocchio::Data(model);
  readJoints();
  for (const pinocchio::Frame& frame : model.frames) {
    if (frame.type != pinocchio::BODY) continue;
    links_.push_back({frame.name, static_cast<int>(frame.parentJoint), toIsometry(frame.placement)});
  }
}

Mechanism::~Mechanism() = default;

void Mechanism::readJoints() {
  auto& [model, data, bodyOfJoint, jointOfBody, velocityIndex, axes] = *pinocchio_;
  const int firstBody = source_.floating ? 2 : 1;
  const auto fail = [&](const std::string& name, const std::string& cause) {
    throw std::invalid_argument("the " + source_.label + "'s joint '" + name + "' " + cause);
  };
  jointOfBody.assign(bodyCount(), kUnlisted);
  bodyPoses(pinocchio::neutral(model));  // fills in the joints' axes
  for (const std::string& name : source_.joints) {
    const int body = static_cast<int>(model.getJointId(name));
    if (body < firstBody || body >= bodyCount()) fail(name, "is not a movable joint of its URDF");
    if (model.nvs[body] != 1) fail(name, "must have one degree of freedom");
    jointOfBody[body] = count(joints_);
    bodyOfJoint.push_back(body);
    velocityIndex.push_back(model.idx_vs[body]);
    axes.push_back(data.joints[body].S().matrix());

    Joint& joint = joints_.emplace_back(Joint{name});
    joint.maxSpeed = limitOrInfinity(model.velocityLimit[model.idx_vs[body]]);
    joint.maxEffort = limitOrInfinity(model.effortLimit[model.idx_vs[body]]);
    if (model.nqs[body] == 1) {
      joint.lower = model.lowerPositionLimit[model.idx_qs[body]];
      joint.upper = model.upperPositionLimit[model.idx_qs[body]];
    }
  }
  for (int body = firstBody; body < bodyCount(); ++body) {
    if (jointOfBody[body] == kUnlisted) fail(model.names[body], "is in its URDF, but not in the scene");
  }
}

void Mechanism::loadSolids(const std::vector<std::string>& packageDirs) {
  const pinocchio::Model& model = pinocchio_->model;
  try {
    for (const auto& [link, joint, placement, geometry] : readShapes(model, source_.urdf, packageDirs)) {
      const Eigen::AlignedBox3d bounds(geometry->aabb_local.min_, geometry->aabb_local.max_);
      solids_.push_back({link, static_cast<int>(joint), toIsometry(placement), bounds, geometry});
    }
  } catch (const std::exception& error) {
    throw std::invalid_argument("cannot load the " + source_.label + "'s collision shapes: " + error.what());
  }
}

const Mechanism::Link& Mechanism::link(const std::string& name) const {
  const auto found = std::find_if(links_.begin(), links_.end(), [&](const Link& link) { return link.name == name; });
  if (found == links_.end()) throw std::invalid_argument("the " + source_.label + " has no link '" + name + "'");
  return *found;
}

int Mechanism::bodyCount() const { return pinocchio_->model.njoints; }

int Mechanism::parent(int body) const { return static_cast<int>(pinocchio_->model.parents[body]); }

double Mechanism::mass() const { return pinocchio::computeTotalMass(pinocchio_->model); }

Vector Mechanism::configuration(const Vector& positions, const Isometry& base) const {
  const pinocchio::Model& model = pinocchio_->model;
  Vector q(model.nq);
  if (source_.floating) q.head<7>() << base.translation(), Eigen::Quaterniond(base.linear()).normalized().coeffs();
  for (int joint = 0; joint < count(joints_); ++joint) {
    const int body = pinocchio_->bodyOfJoint[joint], index = model.idx_qs[body];
    if (model.nqs[body] == 1) {
      q[index] = positions[joint];
    } else {
      q.segment<2>(index) << std::cos(positions[joint]), std::sin(positions[joint]);
    }
  }
  return q;
}

Vector Mechanism::halfway(const Vector& from, const Vector& to) const {
  return pinocchio::interpolate(pinocchio_->model, from, to, 0.5);
}

BodyPoses Mechanism::bodyPoses(const Vector& configuration) {
  pinocchio::forwardKinematics(pinocchio_->model, pinocchio_->data, configuration);
  BodyPoses poses(bodyCount());
  std::transform(pinocchio_->data.oMi.begin(), pinocchio_->data.oMi.end(), poses.begin(), toIsometry);
  return poses;
}

Vector3 Mechanism::centreOfMass(const Vector& configuration) {
  return pinocchio::centerOfMass(pinocchio_->model, pinocchio_->data, configuration, false);
}

Vector6 Mechanism::momentum(const Vector& from, const Vector& to, double duration) {
  const Vector velocity = pinocchio::difference(pinocchio_->model, from, to) / duration;
  return pinocchio::computeCentroidalMap(pinocchio_->model, pinocchio_->data, halfway(from, to)) * velocity;
}

Vector Mechanism::gravityEffort(const Vector& configuration) {
  return pinocchio::computeGeneralizedGravity(pinocchio_->model, pinocchio_->data,
                                              configuration)(pinocchio_->velocityIndex);
}

Vector Mechanism::inertialEffort(const Vector& configuration, const Vector& velocities, const Vector& accelerations) {
  const std::vector<int>& index = pinocchio_->velocityIndex;
  Vector v = Vector::Zero(pinocchio_->model.nv), a = v;
  v(index) = velocities;
  a(index) = accelerations;
  const Vector total = pinocchio::rnea(pinocchio_->model, pinocchio_->data, configuration, v, a)(index);
  return total - gravityEffort(configuration);
}

Eigen::Matrix<double, 6, Eigen::Dynamic> Mechanism::jacobian(const BodyPoses& bodies, int body,
                                                             const Vector3& point) const {
  Eigen::Matrix<double, 6, Eigen::Dynamic> result = Eigen::MatrixXd::Zero(6, count(joints_));
  for (; pinocchio_->jointOfBody[body] != kUnlisted; body = parent(body)) {
    const int joint = pinocchio_->jointOfBody[body];
    const Vector3 linear = bodies[body].linear() * pinocchio_->axes[joint].head<3>();
    const Vector3 angular = bodies[body].linear() * pinocchio_->axes[joint].tail<3>();
    result.col(joint) << linear + angular.cross(point - bodies[body].translation()), angular;
  }
  return result;
}

}  // namespace ocs2_locomanip
