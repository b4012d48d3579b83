#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A sole is level at the next knot, standing or stepping, and keeps its heading while it stands.
class SoleOrientation final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
