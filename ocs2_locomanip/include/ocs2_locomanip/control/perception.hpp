#pragma once

#include "ocs2_locomanip/control/snapshot.hpp"
#include "ocs2_locomanip/control/tracker.hpp"

namespace ocs2_locomanip {

/// The robot, the forces on it and the scene, in the frame that plans are tracked in. That frame is the scene's as it
/// was believed to lie, and glides after the belief while the robot walks, so that no correction jerks it.
/// Nothing allocates after construction.
class Perception {
 public:
  Perception(const Model& model, const ControllerSettings& settings, SceneBelief& belief);

  /// `setpoint` and `command` are the last ones.
  void update(const RobotState& state, const Setpoint& setpoint, const JointCommand& command, bool glides);
  /// Moves the frame at once, for a motion from rest.
  void adopt(const Assignment& assignment, const RobotState& state);
  void adopt(SceneBelief& belief) { belief_ = &belief; }
  /// Fills in all but what concerns the motion. `rest` is in the tracked frame.
  void describe(const Vector& rest, Snapshot& snapshot) const;

  const Measurement& inWorld() const { return inWorld_; }
  const Measurement& measured() const { return measured_; }
  const Loads& loads() const { return loads_; }
  SceneBelief& belief() { return *belief_; }
  Pose toFrame() const { return inverse(toPose(frame_)); }

 private:
  void glide(double dt);
  void express(const RobotState& state, double nearYaw);

  const Model& model_;
  const ControllerSettings& settings_;
  SceneBelief* belief_;
  ForceObserver observer_;
  Measurement inWorld_, measured_;
  Vector3 frame_ = Vector3::Zero();  ///< x, y and yaw in the robot's world
  Vector torques_;
  std::vector<int> places_;
  Loads loads_;
};

}  // namespace ocs2_locomanip
