#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A cost on how fast a pushing gripper tilts the line between its jaws against the surface. The contact takes the
/// gripper for a ball, but a quick roll swings a finger into the object, and flicks a light one away.
class GripperRoll final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
