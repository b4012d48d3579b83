#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

/// A tree at one configuration, in world axes. The tree must outlive it. Nothing allocates after construction.
class Kinematics {
 public:
  explicit Kinematics(const Tree& tree);

  void update(const double* q);

  const Tree& tree() const { return *tree_; }
  const Pose& pose(int body) const { return poses_[body + 1]; }
  Pose pose(const Frame& frame) const { return pose(frame.joint) * frame.placement; }
  Vector3 position(const Frame& frame) const { return pose(frame.joint) * frame.placement.position; }

  /// Angular velocity for a unit speed of `joint`.
  const Vector3& angular(int joint) const { return angular_[joint]; }
  /// Velocity, for a unit speed of `joint`, of a point that it moves.
  Vector3 linear(int joint, const Vector3& point) const { return linear_[joint] + angular_[joint].cross(point); }
  const Vector3& linearAtOrigin(int joint) const { return linear_[joint]; }
  /// The derivative of linear(joint, point) by joint `by`. Both joints move the point.
  Vector3 linearDerivative(int joint, int by, const Vector3& point) const {
    return by <= joint ? angular_[by].cross(linear(joint, point)) : angular_[joint].cross(linear(by, point));
  }
  /// Velocity of a point of `body` for the joint speeds `v`.
  Vector3 velocity(int body, const Vector3& point, const double* v) const;
  /// Its derivative by the position of joint `by`, which moves `body`.
  Vector3 velocityDerivative(int body, const Vector3& point, const double* v, int by) const;

  /// Mass and centre of mass of all that `joint` moves.
  double subtreeMass(int joint) const { return subtreeMass_[joint]; }
  Vector3 subtreeCentre(int joint) const {
    return subtreeMass_[joint] > 0.0 ? Vector3(subtreeMoment_[joint].head<3>() / subtreeMass_[joint])
                                     : pose(joint).position;
  }

 private:
  const Tree* tree_;
  std::vector<Pose> poses_;  ///< the world's, then each joint's
  std::vector<Vector3> angular_, linear_;
  std::vector<double> subtreeMass_;
  /// A joint's rotation from its parent is constant + cos q * cosine + sin q * sine.
  struct Rodrigues {
    Eigen::Matrix<double, 4, 3> constant, cosine, sine;
  };
  std::vector<Rodrigues> rotations_;
  // These and `rotations_` have a fourth row, so that a column fills a vector register.
  std::vector<Eigen::Matrix4d> frames_;  ///< `poses_` again
  std::vector<Eigen::Vector4d> subtreeMoment_;
};

Matrix3 skew(const Vector3& vector);

}  // namespace ocs2_locomanip
