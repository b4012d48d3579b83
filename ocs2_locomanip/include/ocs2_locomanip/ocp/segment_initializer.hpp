#pragma once

#include "ocs2_locomanip/ocp/limb_ik.hpp"
#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

/// A kinematic first guess for a segment. Base and object follow their targets until something is in the way, since a
/// solver that starts beyond a thin wall stays there; limbs follow their contacts; a free object coasts.
class SegmentInitializer {
 public:
  explicit SegmentInitializer(const Model& model) : pre_(model), ik_(model) {}

  /// False if a contact that the schedule makes is out of reach.
  bool guess(const Vector& start, const ModeSchedule& schedule, const Targets& targets, Trajectory& trajectory);

 private:
  void advance(int k, bool followTargets, Matrix& states);
  double followContacts(int k, Matrix& states);
  double clearance(int k, const Matrix& states);
  bool reach(int limb, int liftOff, int touch, Matrix& states);

  PreComputation pre_;
  LimbIk ik_;
};

}  // namespace ocs2_locomanip
