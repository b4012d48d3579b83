#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// |v - v_base| <= limit for the tip of an arm, or of a foot that is not stepping. Distances hold at knots only, so a
/// faster tip could hop over the edge of a door.
class ReachSpeed final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
