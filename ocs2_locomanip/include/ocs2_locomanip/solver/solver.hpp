#pragma once

#include <atomic>
#include <string>

#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

struct SolverSettings {
  int maxIterations = 20;
  double feasibilityTolerance = 1e-4;  ///< on the largest defect or equality
  double costTolerance = 1e-3;         ///< converged once a step changes the cost by less than this share of it
  double maxStateStep = kInfinity;     ///< a trust region: no state moves further in one iteration
  double damping = 0.0;                ///< the first Levenberg-Marquardt weight on the states; it then adapts
  int threads = 1;                     ///< the result does not depend on it
  const std::atomic<bool>* cancelled = nullptr;
};

enum class SolveStatus { kConverged, kIterationLimit, kStalled, kSingular, kCancelled };

struct SolveReport {
  SolveStatus status = SolveStatus::kSingular;
  int iterations = 0;
  double cost = kInfinity;
  double infeasibility = kInfinity;  ///< the largest defect or equality
  Violation violation;
  double modelSeconds = 0.0, qpSeconds = 0.0;
};

class Solver {
 public:
  virtual ~Solver() = default;
  /// Improves `trajectory` in place; its first state stays. Numerical failure is a status, never an exception.
  virtual SolveReport solve(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) = 0;
};

/// "builtin", or "ocs2" where OCS2 is in the build. @throws std::invalid_argument otherwise.
std::unique_ptr<Solver> makeSolver(const std::string& name);

}  // namespace ocs2_locomanip
