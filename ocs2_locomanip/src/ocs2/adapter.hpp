#pragma once

#include <ocs2_core/initialization/Initializer.h>
#include <ocs2_core/reference/ModeSchedule.h>
#include <ocs2_oc/oc_problem/OptimalControlProblem.h>

#include "stage_cache.hpp"

namespace ocs2_locomanip {

/// Whatever problem `stages` is bound to, in OCS2's terms. It is exact under Euler's scheme on the problem's own grid:
/// the flow map is (step - state) / dt, and the cost is the stage's over dt.
ocs2::OptimalControlProblem makeOptimalControlProblem(const std::shared_ptr<StageCache>& stages);

/// Plays back the guess that `stages` is bound to.
std::unique_ptr<ocs2::Initializer> makeInitializer(std::shared_ptr<const StageCache> stages);

/// OCS2 puts a node at each event, and every `step` seconds after it. So that its nodes are the problem's knots, there
/// is an event after each shorter interval, as well as at each change in `modes`, which has an entry per interval.
ocs2::ModeSchedule makeModeSchedule(const Problem& problem, double step, const std::vector<size_t>& modes);

double longestInterval(const Problem& problem);

}  // namespace ocs2_locomanip
