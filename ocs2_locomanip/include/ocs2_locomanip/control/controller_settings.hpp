#pragma once

#include <string>

#include "ocs2_locomanip/ocp/tracking_grid.hpp"

namespace ocs2_locomanip {

inline constexpr double kControlPeriod = 0.0025;  ///< s

struct ControllerSettings {
  std::string solver = "builtin";  ///< of the MPC; "ocs2" where OCS2 is in the build
  TrackingGrid grid;
  /// Off, `update` itself solves the MPC, whose result it uses a period later. That is repeatable, but not real time.
  bool threaded = true;
  double stateTimeout = 0.05;              ///< s without a valid state, after which the robot is held stiffly
  double mpcTimeout = 0.2;                 ///< s: the age of the MPC's solution at which the robot stops
  bool useMpc = true, trackForces = true;  ///< off only to study what each is for
  bool detectContacts = true, observeForces = true, followObject = true, mayStep = true;  ///< likewise
  /// A plan's end is then not yet the task's: the status says kFinished or kGaveUp only after `conclude`.
  bool supervised = false;
  int doubtfulJoint = -1;  ///< one of the object's that may open against its model, and is tried both ways
  bool realTime = false;   ///< the MPC's thread takes a real-time priority, where the system allows it
};

}  // namespace ocs2_locomanip
