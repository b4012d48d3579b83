#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Across the base's heading, the left sole stays to the left of the right one by their least spacing.
class SoleSpacing final : public Term {
 public:
  /// Plans also keep steps short, so that the MPC can lengthen one to catch its balance.
  explicit SoleSpacing(bool limitsSteps) : limitsSteps_(limitsSteps) {}

  void addAtKnot(PreComputation& pre, Stage& stage) const override;

 private:
  bool limitsSteps_;
};

}  // namespace ocs2_locomanip
