#pragma once

#include <atomic>
#include <functional>

#include "ocs2_locomanip/control/controller.hpp"

namespace ocs2_locomanip {

struct ControlLoopOptions {
  Vector3 placement = Vector3::Zero();  ///< of the plan's scene: x, y, yaw; sightings overrule it
  double silence = 2.0;                 ///< s without a state, after which the robot counts as gone
  /// Once set, the robot lets go and stands, and then the loop ends.
  const std::atomic<bool>* interrupted = nullptr;
  /// Called when the mode changes, and so from the real-time thread.
  std::function<void(const ControlStatus&)> onChange;
  /// Called with the placement when the plan has been started, from an ordinary thread.
  std::function<void(const Vector3&)> onStart;
};

/// One period: waits for the robot's news, and answers it. False if none came.
bool exchange(Controller& controller, RobotInterface& robot, Inbox& inbox);

/// Waits for the robot, carries out the plan, and keeps the robot on its feet until it falls silent or the loop is
/// interrupted. The robot's states set the pace. True if the plan was finished.
bool runControlLoop(Controller& controller, const Plan& plan, RobotInterface& robot, const ControlLoopOptions& options);

}  // namespace ocs2_locomanip
