#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A limb that holds the object does not press it through its stops, nor fling it. The stops get a one-sided quadratic
/// penalty: a barrier would push a closed door open.
class ObjectLimits final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
