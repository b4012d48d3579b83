#pragma once

#include "ocs2_locomanip/solver/riccati_qp.hpp"
#include "ocs2_locomanip/solver/solver.hpp"
#include "ocs2_locomanip/solver/worker_team.hpp"

namespace ocs2_locomanip {

/// Multiple-shooting SQP with projected equalities and a filter line search (the paper's Section S6).
/// It keeps its memory: on one thread, a problem no longer than an earlier one allocates nothing.
class SqpSolver final : public Solver {
 public:
  SolveReport solve(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) override;

 private:
  struct Performance {
    double cost = 0.0;
    double residual = 0.0;       ///< the Euclidean norm of all defects and equalities
    double infeasibility = 0.0;  ///< the largest of them
    Violation violation;
  };

  void prepare(Problem& problem, int threads);
  template <typename Task>
  void forEachInterval(const Task& task);
  Performance approximate(const Trajectory& at);
  bool sweepBackward(const Trajectory& at);
  bool computeStep(const Trajectory& at);
  bool searchLine(const SolverSettings& settings, bool isFirst, Trajectory& trajectory, Performance& performance);

  int intervals_ = 0;
  std::unique_ptr<WorkerTeam> team_;
  std::vector<std::unique_ptr<Problem>> clones_;
  std::vector<Problem*> problems_;     ///< per worker
  std::vector<ReducedStage> reduced_;  ///< per worker
  std::vector<Stage> stages_;
  std::vector<Projection> projections_;
  std::unique_ptr<RiccatiQp> qp_;
  Vector variables_, change_;  ///< of one knot: reduced, and as (state, input)
  Trajectory step_, trial_;    ///< may have more rows than the problem
  double slope_ = 0.0;         ///< of the cost along the step
  double stepLength_ = 0.0;
  double damping_ = 0.0;  ///< Levenberg-Marquardt, on the states
};

}  // namespace ocs2_locomanip
