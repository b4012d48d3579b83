#include "ocs2_locomanip/model/kinematics.hpp"

#include <cmath>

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

void Kinematics::update(const double* q) {
  for (int i = 0; i < tree_->size(); ++i) {
    const Joint& joint = tree_->joints[i];
    const Pose& parent = pose(joint.parent);
    Pose& body = poses_[i + 1];
    body.position = parent * joint.placement.position;
    if (joint.prismatic) {
      body.rotation.noalias() = parent.rotation * joint.placement.rotation;
      linear_[i].noalias() = body.rotation * joint.axis;
      body.position += q[i] * linear_[i];
    } else {
      const Rodrigues& parts = rotations_[i];
      const Matrix3 turned = parts.constant + std::cos(q[i]) * parts.cosine + std::sin(q[i]) * parts.sine;
      body.rotation.noalias() = parent.rotation * turned;
      angular_[i].noalias() = body.rotation * joint.axis;
      linear_[i] = body.position.cross(angular_[i]);
    }
    subtreeMoment_[i] = joint.mass * (body * joint.centreOfMass);
  }
  for (int i = tree_->size() - 1; i >= 0; --i) {
    if (const int parent = tree_->joints[i].parent; parent != kWorld) subtreeMoment_[parent] += subtreeMoment_[i];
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
