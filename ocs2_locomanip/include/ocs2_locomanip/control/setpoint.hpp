#pragma once

#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {

struct LimbSetpoint {
  int contact = kOpen;               ///< kGround, kOpen, kPush or kGrasp
  TipMotion tip;                     ///< unused on the ground
  Vector6 wrench = Vector6::Zero();  ///< on the robot
};

/// What the whole-body controller is asked for at one instant, in a tracking model's coordinates.
struct Setpoint {
  explicit Setpoint(const Model& model)
      : q(model.nominalState.tail(model.robot.size())), v(Vector::Zero(q.size())), limbs(model.limbCount()) {}

  Vector q, v;
  Vector6 momentum = Vector6::Zero(), momentumRate = Vector6::Zero();  ///< over the mass
  std::vector<LimbSetpoint> limbs;
};

}  // namespace ocs2_locomanip
