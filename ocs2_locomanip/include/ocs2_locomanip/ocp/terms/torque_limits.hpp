#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// |g(q) - sum J' wrench| <= limit at each joint: the static torques, which the paper's planner leaves free.
class TorqueLimits final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
