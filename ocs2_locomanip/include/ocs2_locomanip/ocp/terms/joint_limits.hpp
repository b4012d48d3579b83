#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// The joints' positions and speeds stay within the URDF's limits, and the base's tilt and speed within safe ones.
class JointLimits final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
