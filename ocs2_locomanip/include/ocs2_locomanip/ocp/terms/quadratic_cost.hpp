#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// |x - target|^2 + |u - target|^2 under the diagonal weights of Targets: tracking and regularisation alike.
class QuadraticCost final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
