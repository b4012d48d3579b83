#pragma once

#include <optional>

#include "ocs2_locomanip/ocp/shortening.hpp"

namespace ocs2_locomanip {

struct Refinement {
  Motion motion;
  SolveReport report;
};

/// The long-horizon problem: a chain of segments as one motion on a finer grid, which ends at the goal, standing still.
class Refiner {
 public:
  Refiner(std::shared_ptr<const Model> model, const std::string& solver, int threads);
  ~Refiner();

  /// With no iterations, the result is the chain itself on the finer grid. With a pace, it is shortened first.
  /// @throws std::invalid_argument if there is no segment, or a failed one.
  Refinement refine(const std::vector<const Segment*>& segments, int maxIterations,
                    const std::optional<Pace>& pace = std::nullopt);
  /// Solves an earlier plan's motion again from one of its knots on, with the same contacts at the same times,
  /// from the state `start`. @throws std::invalid_argument unless the sizes are the model's.
  Refinement resume(const Motion& motion, int knot, const Vector& start, int maxIterations);
  /// Ends the running refinement, and every later one, after its current iteration. Any thread may call it.
  void cancel() { cancelled_ = true; }

  /// Poses the chain's problem, and returns the chain on its grid.
  Trajectory pose(const std::vector<const Segment*>& segments, const std::optional<Pace>& pace = std::nullopt);
  Ocp& problem() { return ocp_; }
  static SolverSettings settings();

 private:
  Trajectory poseChain(const Chain& chain);
  Refinement solve(Trajectory trajectory, int maxIterations);

  Ocp ocp_;
  std::unique_ptr<Solver> solver_;
  int threads_;
  std::atomic<bool> cancelled_ = false;
};

/// A solution as a plan's motion.
Motion toMotion(const Model& model, const ModeSchedule& schedule, const Trajectory& trajectory);

}  // namespace ocs2_locomanip
