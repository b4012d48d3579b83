#include "ocs2_locomanip/solver/solver.hpp"

#include <stdexcept>

#include "ocs2_locomanip/ocs2/upstream_solver.hpp"
#include "ocs2_locomanip/solver/processor.hpp"
#include "ocs2_locomanip/solver/sqp_solver.hpp"

namespace ocs2_locomanip {

std::unique_ptr<Solver> makeSolver(const std::string& name) {
  requireProcessorFeatures();
  if (name == "builtin") return std::make_unique<SqpSolver>();
  if (name == "ocs2") return makeUpstreamSolver();
  throw std::invalid_argument("unknown solver '" + name + "'; choose builtin or ocs2");
}

}  // namespace ocs2_locomanip
