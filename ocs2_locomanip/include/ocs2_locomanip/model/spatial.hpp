#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cstdint>
#include <utility>

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

// Small operations on poses and wrenches.

/// The twist, linear then angular, that takes `pose` to `target` in one second.
inline Vector6 poseError(const Pose& target, const Pose& pose) {
  const Eigen::AngleAxisd turn(target.rotation * pose.rotation.transpose());
  return (Vector6() << target.position - pose.position, turn.angle() * turn.axis()).finished();
}

/// Where that twist takes a pose.
inline Pose moved(const Pose& pose, const Vector6& twist) {
  const Eigen::AngleAxisd turn(twist.tail<3>().norm(), twist.tail<3>().normalized());
  return {turn * pose.rotation, pose.position + twist.head<3>()};
}

inline Pose inverse(const Pose& pose) { return {pose.rotation.transpose(), pose.toLocal(Vector3::Zero())}; }

/// A placement is where a scene's origin lies in the robot's world: x, y and yaw.
inline Pose toPose(const Vector3& placement) {
  return {Eigen::AngleAxisd(placement.z(), Vector3::UnitZ()).toRotationMatrix(), {placement.x(), placement.y(), 0.0}};
}

/// A twist or a wrench in other axes.
inline Vector6 turned(const Matrix3& rotation, const Vector6& both) {
  return (Vector6() << rotation * both.head<3>(), rotation * both.tail<3>()).finished();
}

/// A wrench that acts at `point`, taken about `centre`.
inline Vector6 about(const Vector3& centre, const Vector6& wrench, const Vector3& point) {
  return (Vector6() << wrench.head<3>(), wrench.tail<3>() + (point - centre).cross(wrench.head<3>())).finished();
}

/// Shortened to a length of at most `most`.
template <typename Derived>
typename Derived::PlainObject limited(const Eigen::MatrixBase<Derived>& vector, double most) {
  const double length = vector.norm();
  return (length > most ? most / length : 1.0) * vector;
}

inline bool hasBit(std::uint32_t limbs, int limb) { return (limbs >> limb & 1U) != 0; }

}  // namespace ocs2_locomanip
