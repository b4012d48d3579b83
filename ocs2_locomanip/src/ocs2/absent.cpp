// Built in place of this folder's other files where CMake finds no OCS2.

#include <stdexcept>

#include "ocs2_locomanip/ocs2/upstream_solver.hpp"

namespace ocs2_locomanip {

bool hasOcs2() { return false; }

std::unique_ptr<Solver> makeUpstreamSolver() {
  throw std::invalid_argument(
      "solver 'ocs2' needs OCS2, which is not in this build: install its packages ocs2_sqp and ocs2_robotic_tools, put "
      "their prefix on CMAKE_PREFIX_PATH and build locomanip again (see docs/ocs2.md)");
}

std::unique_ptr<Solver> makeUpstreamMpc() { return makeUpstreamSolver(); }

}  // namespace ocs2_locomanip
