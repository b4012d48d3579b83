#pragma once

#include "ocs2_locomanip/ocp/segment_planner.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// What refinement starts from: a sequence of contacts, and a guess of the motion on any grid.
struct Chain {
  std::vector<Phase> phases;
  Vector times;
  Trajectory trajectory;

  double duration() const { return times[times.size() - 1]; }
  /// Times outside the chain count as its ends.
  int intervalAt(double time) const;
  Vector stateAt(double time) const;
};

/// @throws std::invalid_argument if there is no segment, or a failed one.
Chain joinSegments(const std::vector<const Segment*>& segments);

/// What is left of a motion from one of its knots on, bent so that it begins at `start`.
/// @throws std::invalid_argument unless the motion is of the model's sizes, and goes on after that knot.
Chain restOf(const Model& model, const Motion& motion, int knot, const Vector& start);

}  // namespace ocs2_locomanip
