#include "ocs2_locomanip/model/kinematics.hpp"

#include <cmath>

#include "../vectorised.hpp"

namespace ocs2_locomanip {
namespace {

// Clang ignores the alignment in an alias that is declared with `using`.
typedef double Quad __attribute__((vector_size(4 * sizeof(double)), aligned(alignof(double)), may_alias));

/// The columns of a matrix with four rows.
template <typename Columns>
Quad* quads(Columns& matrix) {
  return reinterpret_cast<Quad*>(matrix.data());
}

/// The first three numbers, as the pair and the single one that Eigen reads back.
inline void store(const Quad& quad, double* to) {
  typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(alignof(double)), may_alias));
  *reinterpret_cast<Pair*>(to) = Pair{quad[0], quad[1]};
  to[2] = quad[2];
}

}  // namespace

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
      subtreeMass_(tree.size(), 0.0),
      frames_(tree.size() + 1, Eigen::Matrix4d::Identity()),
      subtreeMoment_(tree.size(), Eigen::Vector4d::Zero()) {
  const Eigen::Matrix<double, 4, 3> padded = Eigen::Matrix<double, 4, 3>::Identity();
  for (const Joint& joint : tree.joints) {
    const Matrix3& fixed = joint.placement.rotation;
    const Matrix3 along = fixed * joint.axis * joint.axis.transpose();
    rotations_.push_back({padded * along, padded * (fixed - along), padded * fixed * skew(joint.axis)});
    for (int ancestor : joint.chain) subtreeMass_[ancestor] += joint.mass;
  }
}

LOCOMANIP_VECTORISED void Kinematics::update(const double* q) {
  for (int i = 0; i < tree_->size(); ++i) {
    const Joint& joint = tree_->joints[i];
    const double cosine = joint.prismatic ? 1.0 : std::cos(q[i]), sine = joint.prismatic ? 0.0 : std::sin(q[i]);
    const Quad* const parent = quads(frames_[joint.parent + 1]);
    Rodrigues& parts = rotations_[i];
    Quad body[4];
    for (int j = 0; j < 3; ++j) {
      const Quad local = quads(parts.constant)[j] + cosine * quads(parts.cosine)[j] + sine * quads(parts.sine)[j];
      body[j] = local[0] * parent[0] + local[1] * parent[1] + local[2] * parent[2];
    }
    const Vector3 &offset = joint.placement.position, &centre = joint.centreOfMass;
    body[3] = parent[3] + offset.x() * parent[0] + offset.y() * parent[1] + offset.z() * parent[2];
    const Quad axis = joint.axis.x() * body[0] + joint.axis.y() * body[1] + joint.axis.z() * body[2];
    if (joint.prismatic) {
      body[3] += q[i] * axis;
      store(axis, linear_[i].data());
    } else {
      const Quad shifted = body[3] * Quad{axis[1], axis[2], axis[0], axis[3]} -
                           axis * Quad{body[3][1], body[3][2], body[3][0], body[3][3]};
      store(axis, angular_[i].data());
      store(Quad{shifted[1], shifted[2], shifted[0], shifted[3]}, linear_[i].data());  // position x axis
    }
    *quads(subtreeMoment_[i]) =
        joint.mass * (body[3] + centre.x() * body[0] + centre.y() * body[1] + centre.z() * body[2]);
    Quad* const frame = quads(frames_[i + 1]);
    Pose& pose = poses_[i + 1];
    for (int j = 0; j < 4; ++j) {
      frame[j] = body[j];
      store(body[j], j < 3 ? &pose.rotation(0, j) : pose.position.data());
    }
  }
  for (int i = tree_->size() - 1; i >= 0; --i) {
    const int parent = tree_->joints[i].parent;
    if (parent != kWorld) *quads(subtreeMoment_[parent]) += *quads(subtreeMoment_[i]);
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
