#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A foothold stays on the level that the schedule gives it, clear of edges, and a swinging foot stays off a step
/// until it is above it. Collision avoidance leaves the feet and the steps to this term.
class StepEdges final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
