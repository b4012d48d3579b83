#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"
#include "ocs2_locomanip/solver/problem.hpp"

// The level of each foothold is a discrete choice, so it is made before a solve. It goes into the schedule's heights,
// and into the targets of the base's height and pitch. A scene without steps is left as it is.
namespace ocs2_locomanip {

/// Puts each new foothold as near under its hip as the edges allow, and the guess's feet on it.
void chooseFootholds(const Model& model, ModeSchedule& schedule, Targets& targets, Trajectory& guess);

/// Keeps the levels that the feet have in `states`.
void keepFootholds(const Model& model, const Matrix& states, ModeSchedule& schedule, Targets& targets);

}  // namespace ocs2_locomanip
