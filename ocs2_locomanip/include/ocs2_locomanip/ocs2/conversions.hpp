#pragma once

#include <ocs2_oc/oc_data/PrimalSolution.h>

#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

/// A solution with a row per knot: without the node that OCS2 repeats at each event, or its last input.
Trajectory toTrajectory(const ocs2::PrimalSolution& solution);

}  // namespace ocs2_locomanip
