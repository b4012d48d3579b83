#include "ocs2_locomanip/control/robot_io.hpp"

namespace ocs2_locomanip {

const char* describe(ControlMode mode) {
  switch (mode) {
    case ControlMode::kWaiting:
      return "waiting for a state";
    case ControlMode::kStanding:
      return "standing";
    case ControlMode::kTracking:
      return "tracking";
    case ControlMode::kFinished:
      return "finished";
    case ControlMode::kHolding:
      return "holding the standing posture";
    case ControlMode::kDamping:
      return "damping the joints";
    case ControlMode::kGaveUp:
      return "standing, having given up";
  }
  return "unknown";
}

const char* describe(Fault fault) {
  switch (fault) {
    case Fault::kNone:
      return "";
    case Fault::kContactLost:
      return "a limb lost its contact with the object";
    case Fault::kObjectStrayed:
      return "the object strayed from the plan";
    case Fault::kRobotStrayed:
      return "the robot strayed from the plan";
    case Fault::kMpcLate:
      return "the MPC gave no solution in time";
    case Fault::kQpFailed:
      return "the whole-body QP failed";
    case Fault::kStateLost:
      return "no valid state arrived in time";
    case Fault::kFallen:
      return "the robot fell";
  }
  return "unknown";
}

}  // namespace ocs2_locomanip
