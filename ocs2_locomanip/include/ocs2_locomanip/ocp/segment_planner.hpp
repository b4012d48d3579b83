#pragma once

#include "ocs2_locomanip/ocp/ocp.hpp"
#include "ocs2_locomanip/ocp/segment_initializer.hpp"
#include "ocs2_locomanip/ocp/segment_targets.hpp"
#include "ocs2_locomanip/solver/solver.hpp"

namespace ocs2_locomanip {

/// One edge of the search tree.
struct Segment {
  std::string failure;  ///< what stopped it; empty for a feasible segment
  Action action;
  std::vector<Phase> phases;
  Vector times;
  Trajectory trajectory;
  double cost = kInfinity;  ///< regularisation and penalties: the reference is arbitrary, so missing it costs nothing
  SolveReport report;
  double seconds = 0.0;  ///< of this thread's processor time
};

/// The inner level of the bilevel search: the short problem of one contact mode. Each thread has its own.
class SegmentPlanner {
 public:
  SegmentPlanner(std::shared_ptr<const Model> model, const std::string& solver);

  /// @throws std::invalid_argument for a malformed request. An infeasible one is a Segment with a `failure`.
  Segment solve(const SegmentRequest& request);

  /// Poses the request's problem and guesses its solution. False if the contact to make is out of reach.
  bool pose(const SegmentRequest& request, Segment& segment);
  Ocp& problem() { return ocp_; }
  static SolverSettings settings();

 private:
  Ocp ocp_;
  SegmentInitializer initializer_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace ocs2_locomanip
