#pragma once

#include <cstdint>

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// The state estimator's output. The world's z axis points up, from the floor.
struct RobotState {
  double time = 0.0;                                           ///< s, when it was measured; must increase
  Vector3 basePosition = Vector3::Zero();                      ///< of the URDF's root link
  Eigen::Vector4d baseOrientation = Eigen::Vector4d::UnitW();  ///< unit quaternion: x y z w
  Vector3 baseLinearVelocity = Vector3::Zero();                ///< world axes
  Vector3 baseAngularVelocity = Vector3::Zero();               ///< world axes
  Vector jointPositions, jointVelocities;
  Vector objectPositions;     ///< the object's joints, or empty if they are not measured
  std::uint32_t holding = 0;  ///< bit i: limb i's gripper holds something. Without a sensor, echo JointCommand::grasp
  Vector jointTorques = {};   ///< the motors', or empty if they are not measured
};

}  // namespace ocs2_locomanip
