#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// While a foot of a frail robot is on the object, each other one bears at least a share of the force there, and a
/// little more. No step can catch the robot then, and the errors that would tip it grow with that force.
class TripodReserve final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
