#include "ocs2_locomanip/solver/stage.hpp"

#include <algorithm>

namespace ocs2_locomanip {

Stage::Stage(int stateSize, int inputSize)
    : pinned(inputSize),
      gradient(stateSize + inputSize),
      diagonal(stateSize + inputSize),
      stateHessian(stateSize, stateSize),
      stateSize_(stateSize),
      inputSize_(inputSize),
      row_(3 * (stateSize + inputSize)) {
  const int width = stateSize + inputSize;
  step.reserve(stateSize, 8 * width);
  equalities.reserve(inputSize, 16 * width);
  curvature.reserve(2 * inputSize, 16 * width);
  clear();
}

void Stage::clear() {
  step.clear();
  equalities.clear();
  curvature.clear();
  std::fill(pinned.begin(), pinned.end(), false);
  cost = 0.0;
  gradient.setZero();
  diagonal.setZero();
  stateHessian.setZero();
  violation = {};
}

void Stage::addCost(const Row& function, const Penalty& penalty) {
  cost += penalty.value;
  bool involvesInput = false;
  for (const Entry& entry : function) {
    gradient[entry.column] += penalty.slope * entry.value;
    involvesInput |= entry.column >= stateSize_;
  }
  if (involvesInput) {
    curvature.append(function, penalty.curvature);
    return;
  }
  for (const Entry& a : function) {
    double* const row = &stateHessian(a.column, 0);
    const double scaled = penalty.curvature * a.value;
    for (const Entry& b : function) row[b.column] += scaled * b.value;
  }
}

}  // namespace ocs2_locomanip
