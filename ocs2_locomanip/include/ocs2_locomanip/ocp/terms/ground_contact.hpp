#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A standing foot is at the next knot where it is at this one, and a stepping foot at the height of its profile.
/// Holding positions rather than velocities leaves no drift, and needs no anchor, so footholds stay free to move.
class GroundContact final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
