#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"
#include "ocs2_locomanip/solver/stage.hpp"

namespace ocs2_locomanip {

/// A piece of the problem: part of the dynamics, a cost, a soft constraint or an equality. Terms hold no state.
class Term {
 public:
  virtual ~Term() = default;
  /// What depends on the knot's state alone. Called at every knot, the last one too.
  virtual void addAtKnot(PreComputation& /*pre*/, Stage& /*stage*/) const {}
  /// What involves the input or the next knot.
  virtual void addOverInterval(PreComputation& /*pre*/, Stage& /*stage*/) const {}
};

/// Keeps variable `column` of the stage, now at `value`, within [lower, upper].
/// Returns how far outside it lies: negative inside.
inline double addBounds(Stage& stage, int column, double value, double lower, double upper,
                        const RelaxedBarrier& barrier, double duration) {
  if (barrier.isActive(value - lower)) stage.addCost(column, barrier(value - lower, duration));
  if (barrier.isActive(upper - value)) {
    Penalty penalty = barrier(upper - value, duration);
    penalty.slope = -penalty.slope;
    stage.addCost(column, penalty);
  }
  return std::max(lower - value, value - upper);
}

}  // namespace ocs2_locomanip
