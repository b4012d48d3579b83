#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Soft terms on feet in the air. One that reaches for the object stays above its profile's height. Just after lift-off
/// and before touch-down, horizontal speed costs extra: velocities are inputs, so nothing else keeps a foot from scuffing.
class FootFlight final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
