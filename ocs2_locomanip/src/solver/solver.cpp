#include "ocs2_locomanip/solver/solver.hpp"

#include <stdexcept>

#include "ocs2_locomanip/solver/processor.hpp"
#include "ocs2_locomanip/solver/sqp_solver.hpp"

namespace ocs2_locomanip {

std::unique_ptr<Solver> makeSolver(const std::string& name) {
  requireProcessorFeatures();
  if (name == "builtin") return std::make_unique<SqpSolver>();
  if (name == "ocs2") {
    throw std::invalid_argument(
        "solver 'ocs2' is not in this build: install OCS2, put it on CMAKE_PREFIX_PATH and build locomanip again");
  }
  throw std::invalid_argument("unknown solver '" + name + "'; choose builtin or ocs2");
}

}  // namespace ocs2_locomanip
