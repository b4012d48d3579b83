#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A standing sole's wrench stays within soleLimits, with a reserve for tracking: the centre of pressure is inside the
/// sole, and friction holds the twist.
class SolePressure final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
