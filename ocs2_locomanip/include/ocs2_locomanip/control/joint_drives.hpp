#pragma once

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/control/tuning.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"

namespace ocs2_locomanip {

/// The only writer of the JointCommand, which therefore is always finite and within the joints' limits.
/// Gains scale with each joint's effort limit. Nothing allocates after construction.
class JointDrives {
 public:
  explicit JointDrives(const Model& model);

  const JointCommand& command() const { return command_; }

  /// Applies `torques`, with position and velocity targets that put the tips where the setpoint wants them.
  /// False, with the command unchanged, if any of it is not finite.
  bool track(const Measurement& measured, const Setpoint& setpoint, const Vector& torques);
  /// One period's step toward standing stiffly, which needs no state: the legs move to their standing posture, the
  /// other joints stay, the grippers open and the torques fade.
  void hold(double dt);
  /// Goes limp, but for damping.
  void damp();

 private:
  const Model& model_;
  Tuning tuning_;
  Vector strength_, lower_, upper_, maxSpeed_, maxEffort_;  ///< per joint after the base's
  Vector shift_, speeds_;
  JointCommand command_;
};

}  // namespace ocs2_locomanip
