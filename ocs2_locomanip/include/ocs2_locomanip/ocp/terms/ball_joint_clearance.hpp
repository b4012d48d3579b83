#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Keeps thighs off the pelvis and upper arms off the chest, by CollisionModel::ballJoints.
class BallJointClearance final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
