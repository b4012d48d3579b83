#pragma once

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/estimation/belief_summary.hpp"

namespace ocs2_locomanip {

/// What came of trying a latched joint, or one whose way is in doubt.
enum class Finding : std::uint8_t { kNone, kGives, kGivesTheOtherWay, kDoesNotGive };

/// What the controller knows at one instant, for a thread that watches it. All is in the scene's frame, as believed.
/// Positions are the base's x, y, z, yaw, pitch and roll, and then the joints'.
struct Snapshot {
  double time = 0.0;  ///< of the last valid state
  ControlStatus status;
  int motion = 0;    ///< the number of the last motion that began
  int declined = 0;  ///< that of the last one that came too late, or after a fault
  bool isReady = false;
  Finding finding = Finding::kNone;  ///< the last since that motion began
  int belief = 0;                    ///< how often `believe` has taken effect

  Vector positions, torques;
  Vector3 baseVelocity = Vector3::Zero();
  std::vector<int> contacts;            ///< per limb: kGround, kOpen or an object contact from 1
  Matrix forces;                        ///< a row per limb
  Vector3 baseForce = Vector3::Zero();  ///< what lasts, beside those of the limbs

  /// Whether the robot stands or is coming to stand, and needs no more steps for it; and if so, where it will.
  bool knowsRest = false;
  Vector restPositions;

  Vector3 placement = Vector3::Zero();  ///< of the scene in the robot's world: x, y, yaw
  ObjectVector objectPositions, objectVelocities;
  FeltFactors felt;
  SightingCounts sightings;
  double lastSighted = -kInfinity;
};

}  // namespace ocs2_locomanip
