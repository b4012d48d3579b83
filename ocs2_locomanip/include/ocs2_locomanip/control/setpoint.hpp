#pragma once

#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {

struct LimbSetpoint {
  int contact = kOpen;               ///< kGround, kOpen, kPush or kGrasp
  TipMotion tip;                     ///< unused on the ground
  Vector6 wrench = Vector6::Zero();  ///< on the robot
  int place = kOpen;                 ///< `contact`, but with the object's own number for kPush and kGrasp
  bool closes = false;               ///< the gripper
  bool isNearObject = false;         ///< touches it, or approaches or leaves it
};

/// What the whole-body controller is asked for at one instant, in a tracking model's coordinates.
struct Setpoint {
  explicit Setpoint(const Model& model)
      : q(model.nominalState.tail(model.robot.size())), v(Vector::Zero(q.size())), limbs(model.limbCount()) {}

  Vector q, v;
  Vector6 momentum = Vector6::Zero(), momentumRate = Vector6::Zero();  ///< over the mass
  Vector6 disturbance = Vector6::Zero();  ///< a wrench on the robot about its centre of mass, beside the limbs'
  std::vector<LimbSetpoint> limbs;
};

}  // namespace ocs2_locomanip
