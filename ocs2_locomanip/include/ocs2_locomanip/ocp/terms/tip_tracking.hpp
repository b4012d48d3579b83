#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// |tip - target|^2 for each limb off the ground. With no object in the model, this is what keeps a hand on its handle
/// while the base gives way to a disturbance. Footholds give way too, but little: the plan may need them to stand on
/// three.
class TipTracking final : public Term {
 public:
  /// `targets` has a row per knot, with three columns per limb. Its owner may change it between solves.
  explicit TipTracking(std::shared_ptr<const Matrix> targets) : targets_(std::move(targets)) {}

  void addAtKnot(PreComputation& pre, Stage& stage) const override;

 private:
  std::shared_ptr<const Matrix> targets_;
};

}  // namespace ocs2_locomanip
