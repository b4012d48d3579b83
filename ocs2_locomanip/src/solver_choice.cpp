// The one place that knows both solvers. It stands above their rooms, so that neither includes the other.

#include <stdexcept>

#include "ocs2_locomanip/control/mpc.hpp"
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

std::unique_ptr<Solver> makeMpcSolver(const std::string& name) {
  return name == "ocs2" ? makeUpstreamMpc() : makeSolver(name);
}

}  // namespace ocs2_locomanip
