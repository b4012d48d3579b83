#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Signed distances stay positive among the robot, the object, the world and the floor. The tip of a limb at or near an
/// object contact is let off against the body that it touches.
class CollisionAvoidance final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
  /// Free tips are fast enough to cut a corner between two knots, so they are held off halfway too.
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

/// Adds the gradient of a pair's distance by the state to `row`.
void addDistanceGradient(const Configuration& now, const Proximity& pair, Row& row);
/// What a pair's overlap is called in a failure.
const char* describe(Proximity::Kind kind);

}  // namespace ocs2_locomanip
