#include "ocs2_locomanip/ocp/terms/quadratic_cost.hpp"

namespace ocs2_locomanip {

void QuadraticCost::addAtKnot(PreComputation& pre, Stage& stage) const {
  const double duration = pre.isFinal() ? 1.0 : pre.dt;
  for (int i = 0; i < pre.layout.stateSize; ++i) {
    const double error = pre.state[i] - pre.targets->states(pre.k, i);
    stage.addCost(i, quadratic(error, duration * pre.targets->stateWeights(pre.k, i)));
  }
}

void QuadraticCost::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int i = 0; i < pre.layout.inputSize; ++i) {
    if (stage.pinned[i]) continue;
    const double error = pre.input[i] - pre.targets->inputs(pre.k, i);
    stage.addCost(stage.inputColumn() + i, quadratic(error, pre.dt * pre.targets->inputWeights(pre.k, i)));
  }
}

}  // namespace ocs2_locomanip
