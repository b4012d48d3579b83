#pragma once

#include "ocs2_locomanip/control/controller_settings.hpp"
#include "ocs2_locomanip/control/grippers.hpp"
#include "ocs2_locomanip/control/mpc.hpp"
#include "ocs2_locomanip/control/plan_follower.hpp"
#include "ocs2_locomanip/control/plan_monitor.hpp"

namespace ocs2_locomanip {

/// What acts on the robot, in the axes that it is tracked in.
struct Loads {
  std::vector<Vector6> limbs;
  Vector6 disturbance = Vector6::Zero();  ///< as ForceObserver has it
  Vector6 outside = Vector6::Zero();  ///< that, and the wrenches of the limbs on the object, about the centre of mass
};

/// Turns an assignment into the WBC's setpoints. The plan has a clock of its own, which waits for a gripper, a latch or
/// a lagging object wherever the robot stands. Nothing allocates after construction.
class Tracker {
 public:
  Tracker(const Model& model, const Tuning& tuning, const ControllerSettings& settings, Mpc& mpc);

  /// For a motion from rest. `last` is what the robot was doing.
  void restart(double clock, const Setpoint& last);
  /// `toScene` takes the robot's world to the frame of `measured`.
  Fault update(const Assignment& assignment, const Pose& toScene, const Measurement& measured, std::uint32_t holding,
               const Loads& loads, Setpoint& setpoint);

  /// The reference's.
  double time() const { return time_; }
  Finding finding() const { return opener_.finding(); }

 private:
  double choosePace(const MotionReference& reference) const;
  void correctMpc(double dt, const MotionReference& reference, const Loads& loads, const Setpoint& setpoint);

  const Model& model_;
  const Tuning& tuning_;
  const ControllerSettings& settings_;
  Mpc& mpc_;
  PlanFollower follower_;
  Grippers grippers_;
  Opener opener_;
  ContactAim aim_;
  PlanMonitor monitor_;
  TrackingCorrections corrections_;
  std::vector<double> inContact_;
  double began_ = 0.0, clock_ = 0.0, time_ = 0.0, pace_ = 1.0;
};

}  // namespace ocs2_locomanip
