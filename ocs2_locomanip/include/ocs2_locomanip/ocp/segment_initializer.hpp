#pragma once

#include "ocs2_locomanip/ocp/limb_ik.hpp"
#include "ocs2_locomanip/ocp/segment_targets.hpp"
#include "ocs2_locomanip/ocp/stoop.hpp"
#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

/// A kinematic first guess for a segment. Base and object follow their targets but slide along what is in the way,
/// since a solver that starts beyond a thin wall stays there; limbs follow their contacts; idle arms are drawn in;
/// a free object coasts.
class SegmentInitializer {
 public:
  explicit SegmentInitializer(const Model& model) : pre_(model), ik_(model), stoop_(model), grips_(model.limbCount()) {}

  /// False if a contact that the schedule makes is out of reach.
  bool guess(const SegmentRequest& request, const ModeSchedule& schedule, const Targets& targets,
             Trajectory& trajectory);

  const Stoop& stoop() const { return stoop_; }

 private:
  double wantedDepth(int k, const Matrix& states);
  void advance(int k, bool moveBase, bool moveObject, Matrix& states);
  bool settle(int k, bool mayWalk, double allowedDistance, Matrix& states);
  bool drawInArms(int k, int keptJoints, Matrix& states) const;
  void guessKnot(int k, bool walks, double allowedDistance, Matrix& states);
  Vector3 followContacts(int k, Matrix& states);
  Proximity nearestObstacle(int k, const Matrix& states);

  PreComputation pre_;
  LimbIk ik_;
  Stoop stoop_;
  std::vector<Vector3> grips_;  ///< where each limb holds its contact at the start, in the contact's frame
};

}  // namespace ocs2_locomanip
