#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Across the base's heading, the left sole stays to the left of the right one by their least spacing.
class SoleSpacing final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
