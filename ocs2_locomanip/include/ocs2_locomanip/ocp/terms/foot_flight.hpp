#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Soft terms on feet in the air. One that reaches for the object stays above its profile's height. Horizontal speed
/// has a cost, most of all near the ground: velocities are inputs, so nothing else keeps a foot from darting or
/// scuffing.
class FootFlight final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
