#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

/// How far a gripper is turned from a grasp.
struct GraspError {
  /// The rotation vector from the contact's frame, or from its half turn about the normal if that is nearer: a gripper
  /// holds a bar either way up. The paper's n.n - 1 = 0 says the same but has no gradient at its solution.
  Vector3 value;
  /// By the gripper's angular velocity relative to the object, in world axes.
  Matrix3 jacobian;
};

GraspError graspError(const Matrix3& contact, const Matrix3& tip);

}  // namespace ocs2_locomanip
