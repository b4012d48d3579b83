#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A standing sole's wrench stays within soleLimits, with a reserve for tracking: the centre of pressure is inside the
/// sole, and friction holds the twist.
class SolePressure final : public Term {
 public:
  /// A plan keeps a larger reserve while the robot touches the object, whose forces are never quite as planned.
  explicit SolePressure(bool isPlan) : isPlan_(isPlan) {}

  void addOverInterval(PreComputation& pre, Stage& stage) const override;

 private:
  bool isPlan_;
};

}  // namespace ocs2_locomanip
