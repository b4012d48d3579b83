#include "ocs2_locomanip/ocs2/conversions.hpp"

#include <stdexcept>

namespace ocs2_locomanip {

Trajectory toTrajectory(const ocs2::PrimalSolution& solution) {
  const auto& states = solution.stateTrajectory_;
  const auto& inputs = solution.inputTrajectory_;
  const int intervals = count(states) - count(solution.postEventIndices_) - 1;
  if (intervals < 1) throw std::invalid_argument("the solution is empty");
  Trajectory result{Matrix(intervals + 1, states[0].size()), Matrix(intervals, inputs[0].size())};
  auto nextEvent = solution.postEventIndices_.begin();
  for (size_t node = 0, k = 0; node < states.size(); ++node) {
    if (nextEvent != solution.postEventIndices_.end() && *nextEvent == node + 1) {
      ++nextEvent;
      continue;
    }
    result.states.row(k) = states[node];
    if (node + 1 < states.size()) result.inputs.row(k) = inputs[node];
    ++k;
  }
  return result;
}

}  // namespace ocs2_locomanip
