#pragma once

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

struct SettledStart {
  InitialState state;
  std::string failure;  ///< why there is no consistent state nearby; empty if there is one
};

/// The state nearest to an estimate from which segments can go on: feet on the floor, limbs on the contacts that they
/// hold, joints within their limits, and nothing overlapping. One that is so already comes back unchanged.
/// A foot that touches nothing is put down. @throws std::invalid_argument unless the estimate has the model's sizes.
SettledStart settleStart(const Model& model, InitialState estimate);

/// As the solver's state.
Vector stateVector(const Model& model, const InitialState& state);

}  // namespace ocs2_locomanip
