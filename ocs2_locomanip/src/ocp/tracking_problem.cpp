#include "ocs2_locomanip/ocp/tracking_problem.hpp"

#include <algorithm>

#include "ocs2_locomanip/ocp/nominal_targets.hpp"
#include "ocs2_locomanip/ocp/terms/friction_cone.hpp"
#include "ocs2_locomanip/ocp/terms/ground_contact.hpp"
#include "ocs2_locomanip/ocp/terms/joint_limits.hpp"
#include "ocs2_locomanip/ocp/terms/quadratic_cost.hpp"
#include "ocs2_locomanip/ocp/terms/sole_orientation.hpp"
#include "ocs2_locomanip/ocp/terms/sole_pressure.hpp"
#include "ocs2_locomanip/ocp/terms/sole_spacing.hpp"
#include "ocs2_locomanip/ocp/terms/tip_tracking.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kLongestStep = 0.1;                       // s
constexpr double kFinalDuration = 0.3;                     // s, for which the last state's error counts
constexpr double kMaxStretch = 0.4;                        // share by which a step grows or shrinks to meet a switch
constexpr double kPlannedWrenchWeight = 1.0;               // the object would not bear any other wrench
constexpr double kFadeTime = 0.15, kNarrowFadeTime = 0.5;  // s
constexpr double kGroundForceWeight = 1e-3;
constexpr double kSoleTorqueShare = 0.2;  // of the planner's weights: the sole is there to be used
constexpr double kTrunkWeight = 400.0;

/// Table S6 weighs a leg's last joint, and an arm's outer half, less than the others.
bool isOuterJoint(const Model& model, int joint) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int tip = model.tips[limb].joint;
    if (!model.robot.moves(joint, tip)) continue;
    const int place = count(model.robot.joints[joint].chain) - kBaseJoints;
    const int length = count(model.robot.joints[tip].chain) - kBaseJoints;
    return model.limb(limb).foot ? place == length : 2 * place > length;
  }
  return false;
}

}  // namespace

TrackingProblem::TrackingProblem(std::shared_ptr<const Model> model, const TrackingGrid& grid)
    : grid_(grid),
      tipTargets_(std::make_shared<Matrix>()),
      ocp_(std::move(model), {std::make_shared<QuadraticCost>(), std::make_shared<GroundContact>(),
                              std::make_shared<FrictionCone>(), std::make_shared<JointLimits>(),
                              std::make_shared<TipTracking>(tipTargets_), std::make_shared<SoleOrientation>(),
                              std::make_shared<SolePressure>(false), std::make_shared<SoleSpacing>(false)}),
      stateWeights_(ocp_.stateSize()),
      inputWeights_(Vector::Constant(ocp_.inputSize(), kGroundForceWeight)) {
  const Layout& layout = ocp_.model().layout;
  stateWeights_.head<12>() << 30, 30, 30, 1, 10, 10, 800, 800, 3000, 800, 800, 400;
  stateWeights_.segment<2>(Layout::position) *= ocp_.model().byFooting(1.0, 1.5);
  inputWeights_.segment<3>(layout.velocity + 3).fill(ocp_.model().byFooting(kGroundForceWeight, 2.0));
  stateWeights_.segment<3>(Layout::position + 3) *= ocp_.model().byFooting(1.0, 3.0);  // or the hips would wag
  for (int joint = kBaseJoints; joint < layout.robotSize; ++joint) {
    const bool isOuter = isOuterJoint(ocp_.model(), joint);
    stateWeights_[Layout::position + joint] = isOuter ? 10.0 : 20.0;
    inputWeights_[layout.velocity + joint] = isOuter ? 0.4 : 4.0;
    if (ocp_.model().isShared(joint)) stateWeights_[Layout::position + joint] = kTrunkWeight;
  }
  for (int limb = 0; limb < ocp_.model().limbCount(); ++limb) {
    if (!ocp_.model().limb(limb).hasSole()) continue;
    inputWeights_.segment<3>(layout.wrench[limb] + 3) = kSoleTorqueShare * soleTorqueWeights(ocp_.model(), limb);
  }
}

Vector TrackingProblem::knotTimes(const MotionReference& reference, double start) const {
  std::vector<double> times{start};
  while (times.back() < start + grid_.horizon - grid_.firstStep / 2) {
    const double now = times.back();
    const double step =
        std::min(grid_.firstStep + grid_.growth * (now - start), std::max(kLongestStep, grid_.firstStep));
    const double change = reference.nextSwitch(now + kMaxStretch * grid_.firstStep);
    times.push_back(change < now + (1 + kMaxStretch) * step ? change : now + step);
  }
  times.back() = start + grid_.horizon;
  return Eigen::Map<const Vector>(times.data(), count(times));
}

void TrackingProblem::poseSchedule(const MotionReference& reference, const Vector& times) {
  const Model& model = ocp_.model();
  const int intervals = count(times) - 1, limbs = model.limbCount();
  IntMatrix contacts(intervals, limbs);
  std::vector<LimbAtKnot> knots(times.size() * limbs);
  tipTargets_->resize(intervals + 1, 3 * limbs);
  for (int k = 0; k <= intervals; ++k) {
    for (int limb = 0; limb < limbs; ++limb) {
      const auto& before = reference.stint((times[std::max(k - 1, 0)] + times[k]) / 2, limb);
      const auto& after = reference.stint((times[k] + times[std::min(k + 1, intervals)]) / 2, limb);
      if (k < intervals) contacts(k, limb) = after.contact;
      const Vector3 tip = reference.tip(times[k], limb).pose.position;
      tipTargets_->row(k).segment<3>(3 * limb) = tip;
      LimbAtKnot& knot = knots[k * limbs + limb];
      knot.touching = after.contact != kOpen ? after.contact : before.contact;
      knot.swinging = knot.touching == kOpen && after.leavesGround && after.meetsGround;
      const bool mayBeRaised = knot.touching == kGround && !model.scene.steps.empty();
      if (knot.swinging || mayBeRaised) knot.height = tip.z() - model.limb(limb).radius;
    }
  }
  ocp_.schedule = ModeSchedule(times, std::move(contacts), std::move(knots));
}

void TrackingProblem::pose(const MotionReference& reference, double time) {
  poseAt(reference, knotTimes(reference, time));
}

void TrackingProblem::poseAt(const MotionReference& reference, const Vector& times) {
  poseSchedule(reference, times);

  const Layout& layout = ocp_.model().layout;
  const TimedTrajectory& planned = reference.trajectory();
  const int intervals = ocp_.intervals();
  Targets& targets = ocp_.targets;
  targets.states.resize(intervals + 1, layout.stateSize);
  targets.inputs.resize(intervals, layout.inputSize);
  targets.stateWeights = stateWeights_.transpose().replicate(intervals + 1, 1);
  targets.stateWeights.row(intervals) *= kFinalDuration;
  targets.inputWeights = inputWeights_.transpose().replicate(intervals, 1);
  for (int k = 0; k <= intervals; ++k) planned.stateAt(times[k], targets.states.row(k).transpose());
  for (int k = 0; k < intervals; ++k) {
    targets.inputs.row(k) = planned.inputs.row(planned.interval((times[k] + times[k + 1]) / 2));
    targets.inputs.row(k).tail(layout.robotSize) =
        (targets.states.row(k + 1) - targets.states.row(k)).tail(layout.robotSize) / (times[k + 1] - times[k]);
    for (int limb = 0; limb < ocp_.model().limbCount(); ++limb) {
      if (ocp_.schedule.contact(k, limb) <= kOpen) continue;
      targets.inputWeights.row(k).segment(layout.wrench[limb], layout.wrenchSize[limb]).fill(kPlannedWrenchWeight);
    }
  }
}

void TrackingProblem::correct(const MotionReference& reference, const TrackingCorrections& corrections) {
  const Model& model = ocp_.model();
  const ModeSchedule& schedule = ocp_.schedule;
  ocp_.targets.disturbance = corrections.disturbance;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const double end = reference.stint(schedule.time(0), limb).end;
    for (int k = 0; k < schedule.intervals() && schedule.time(k) < end && schedule.contact(k, limb) > kOpen; ++k) {
      const double share =
          std::exp((schedule.time(0) - schedule.time(k)) / model.byFooting(kFadeTime, kNarrowFadeTime));
      ocp_.targets.inputs.row(k).segment<3>(model.layout.wrench[limb]) +=
          share * corrections.forces.row(limb) + (1 - share) * corrections.lastingForces.row(limb);
    }
    for (int k = 0; k <= schedule.intervals() && schedule.at(k, limb).touching != kGround; ++k) {
      tipTargets_->row(k).segment<3>(3 * limb) += corrections.shifts.row(limb);
    }
  }
}

void TrackingProblem::guess(const Vector& state, const TimedTrajectory* previous, TimedTrajectory& trajectory) const {
  const Vector& times = trajectory.times = ocp_.schedule.times();
  trajectory.states = ocp_.targets.states;
  trajectory.inputs = ocp_.targets.inputs;
  for (int k = 0; previous != nullptr && k < ocp_.intervals(); ++k) {
    const double middle = (times[k] + times[k + 1]) / 2;
    if (middle > previous->times[previous->intervals()]) break;
    previous->stateAt(times[k + 1], trajectory.states.row(k + 1).transpose());
    trajectory.inputs.row(k) = previous->inputs.row(previous->interval(middle));
  }
  trajectory.states.row(0) = state;
}

}  // namespace ocs2_locomanip
