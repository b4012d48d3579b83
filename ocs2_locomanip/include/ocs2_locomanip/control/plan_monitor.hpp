#pragma once

#include "ocs2_locomanip/control/contact_aim.hpp"
#include "ocs2_locomanip/control/robot_io.hpp"

namespace ocs2_locomanip {

/// Tells when the robot or the believed object is too far from the plan to go on with it. It stops watching the object
/// once the plan has let go for the last time. Nothing allocates after construction.
class PlanMonitor {
 public:
  PlanMonitor(const Model& model, const Tuning& tuning)
      : model_(model), tuning_(tuning), planned_(model.nominalState) {}

  void restart() { strayed_ = slipped_ = blocked_ = stalled_ = 0.0; }
  /// `outside` is as for Pendulum.
  Fault checkRobot(double time, const MotionReference& reference, const Measurement& measured, const Setpoint& setpoint,
                   const Vector6& outside);
  /// A fault once it has lasted, so that one wrong estimate is none. `pace` is that of the plan against the clock.
  Fault checkObject(double time, double dt, double pace, const Assignment& assignment, const ContactAim& aim);

 private:
  const Model& model_;
  const Tuning& tuning_;
  Vector planned_;
  double strayed_ = 0.0, slipped_ = 0.0, blocked_ = 0.0, stalled_ = 0.0;  ///< s
};

}  // namespace ocs2_locomanip
