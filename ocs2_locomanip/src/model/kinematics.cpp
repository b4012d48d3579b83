#include "ocs2_locomanip/model/kinematics.hpp"

#include <cmath>

#include "../vectorised.hpp"
#include "triple.hpp"

namespace ocs2_locomanip {

Matrix3 skew(const Vector3& vector) {
  Matrix3 result;
  result << 0, -vector.z(), vector.y(), vector.z(), 0, -vector.x(), -vector.y(), vector.x(), 0;
  return result;
}

Kinematics::Kinematics(const Tree& tree)
    : tree_(&tree),
      poses_(tree.size() + 1),
      angular_(tree.size(), Vector3::Zero()),
      linear_(angular_),
      subtreeMoment_(angular_),
      subtreeMass_(tree.size(), 0.0) {
  for (const Joint& joint : tree.joints) {
    const Matrix3& fixed = joint.placement.rotation;
    const Matrix3 along = fixed * joint.axis * joint.axis.transpose();
    rotations_.push_back({along, fixed - along, fixed * skew(joint.axis)});
    for (int ancestor : joint.chain) subtreeMass_[ancestor] += joint.mass;
  }
}

LOCOMANIP_VECTORISED void Kinematics::update(const double* q) {
  for (int i = 0; i < tree_->size(); ++i) {
    const Joint& joint = tree_->joints[i];
    const Rigid parent(pose(joint.parent));
    const Rodrigues& parts = rotations_[i];
    const double cosine = joint.prismatic ? 1.0 : std::cos(q[i]), sine = joint.prismatic ? 0.0 : std::sin(q[i]);
    const auto turned = [&](int axis) {
      return parent.turned(Triple(parts.constant, axis) + cosine * Triple(parts.cosine, axis) +
                           sine * Triple(parts.sine, axis));
    };
    Rigid body{turned(0), turned(1), turned(2), parent * joint.placement.position};
    const Triple axis = body.turned(joint.axis);
    if (joint.prismatic) {
      body.position = body.position + q[i] * axis;
      axis.storeIn(linear_[i]);
    } else {
      axis.storeIn(angular_[i]);
      body.position.cross(axis).storeIn(linear_[i]);
    }
    body.storeIn(poses_[i + 1]);
    (joint.mass * (body * joint.centreOfMass)).storeIn(subtreeMoment_[i]);
  }
  for (int i = tree_->size() - 1; i >= 0; --i) {
    if (const int parent = tree_->joints[i].parent; parent != kWorld) {
      (Triple(subtreeMoment_[parent]) + subtreeMoment_[i]).storeIn(subtreeMoment_[parent]);
    }
  }
}

Vector3 Kinematics::velocity(int body, const Vector3& point, const double* v) const {
  Vector3 result = Vector3::Zero();
  for (int joint : tree_->joints[body].chain) result += v[joint] * linear(joint, point);
  return result;
}

Vector3 Kinematics::velocityDerivative(int body, const Vector3& point, const double* v, int by) const {
  Vector3 result = Vector3::Zero();
  for (int joint : tree_->joints[body].chain) result += v[joint] * linearDerivative(joint, by, point);
  return result;
}

}  // namespace ocs2_locomanip
