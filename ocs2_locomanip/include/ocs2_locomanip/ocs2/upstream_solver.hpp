#pragma once

#include "ocs2_locomanip/solver/solver.hpp"

namespace ocs2_locomanip {

/// Whether OCS2 is in the build. If not, the functions below throw std::invalid_argument.
bool hasOcs2();

/// The Solver over ocs2::SqpSolver.
std::unique_ptr<Solver> makeUpstreamSolver();

/// The Solver over ocs2::SqpMpc, for a horizon that moves on at each call.
std::unique_ptr<Solver> makeUpstreamMpc();

}  // namespace ocs2_locomanip
