#pragma once

#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"

namespace ocs2_locomanip {

/// Turns the MPC's solution into the WBC's setpoint. Momentum, posture, ground forces and footholds are the MPC's. The
/// tips' paths are the reference's, bent to start and end at the real footholds: the MPC starts afresh from each
/// measurement, so its own paths would hide the very errors that the WBC is there to correct. Nothing allocates after
/// construction.
class PlanFollower {
 public:
  explicit PlanFollower(const Model& model);

  /// Forgets the footholds of the motion before.
  void restart();
  /// `solution` may be the reference's own trajectory. `pace` is that of `time` against the clock.
  void update(double time, double pace, const MotionReference& reference, const TimedTrajectory& solution,
              const Measurement& measured, Setpoint& setpoint);

 private:
  /// A foot's real foothold less the reference's.
  struct Offsets {
    Vector3 liftOff = Vector3::Zero(), touchDown = Vector3::Zero();
  };

  void bendPath(int limb, double time, const MotionReference& reference, const TimedTrajectory& solution,
                TipMotion& tip);

  const Model& model_;
  Kinematics kinematics_;
  Vector state_;
  std::vector<Offsets> offsets_;
};

}  // namespace ocs2_locomanip
