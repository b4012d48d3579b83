#pragma once

#include "ocs2_locomanip/ocp/motion_reference.hpp"
#include "ocs2_locomanip/ocp/ocp.hpp"
#include "ocs2_locomanip/ocp/tracking_grid.hpp"

namespace ocs2_locomanip {

/// What has been found to differ from the reference, and is taken to last.
struct TrackingCorrections {
  explicit TrackingCorrections(int limbs) : forces(Matrix::Zero(limbs, 3)), lastingForces(forces), shifts(forces) {}

  Vector6 disturbance = Vector6::Zero();  ///< a wrench about the centre of mass, beside the limbs'
  Matrix forces;                          ///< per limb, on top of the planned one, now
  Matrix lastingForces;                   ///< what `forces` fade to within a step: the rest is taken for inertia
  Matrix shifts;                          ///< per limb, of its tip's path, until it is on the ground
};

/// The MPC's problem: the planner's centroidal dynamics, ground contacts, friction cones and joint limits, with a
/// quadratic cost on a reference (the paper's Table S6). The object is no more than the reference's wrenches.
class TrackingProblem {
 public:
  /// `model` comes from trackingModel.
  TrackingProblem(std::shared_ptr<const Model> model, const TrackingGrid& grid);

  /// Poses the problem over the horizon that starts at the reference's `time`.
  void pose(const MotionReference& reference, double time);
  /// Likewise with these knots, which must hold every contact switch between them.
  void poseAt(const MotionReference& reference, const Vector& times);
  /// Changes the posed problem.
  void correct(const MotionReference& reference, const TrackingCorrections& corrections);
  /// A first guess for the posed problem: `previous` as far as it reaches, if not null, and then the reference.
  void guess(const Vector& state, const TimedTrajectory* previous, TimedTrajectory& trajectory) const;

  Ocp& ocp() { return ocp_; }

 private:
  Vector knotTimes(const MotionReference& reference, double start) const;
  void poseSchedule(const MotionReference& reference, const Vector& times);

  TrackingGrid grid_;
  std::shared_ptr<Matrix> tipTargets_;
  Ocp ocp_;
  Vector stateWeights_, inputWeights_;
};

}  // namespace ocs2_locomanip
