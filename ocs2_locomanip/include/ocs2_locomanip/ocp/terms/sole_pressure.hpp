#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// |torque about a standing sole's centre| <= lever * vertical force, about each of its axes: the centre of pressure
/// stays inside the sole, with a reserve for tracking, and friction holds the twist.
class SolePressure final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
