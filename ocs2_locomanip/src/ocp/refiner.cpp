#include "ocs2_locomanip/ocp/refiner.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "ocs2_locomanip/ocp/footholds.hpp"
#include "ocs2_locomanip/ocp/nominal_targets.hpp"
#include "ocs2_locomanip/ocp/stoop.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSettlingTime = 0.6;  // s of standing at the end
constexpr double kBriefSettlingTime = 0.3;
// A motion that is left this near to breaking a soft constraint is solved on, to this tolerance on its cost.
constexpr double kNearlyViolated = 0.8, kCarefulTolerance = 0.01;
constexpr double kGoalWeight = 3e3, kRestWeight = 1e4;
constexpr double kGraspingWeight = 6.0;  // on the speed of a grasping limb's joints
constexpr double kWellInside = 0.75;     // of a tolerance
constexpr double kGuideShare = 0.3;      // of the tracking weights: the search's path is only a guide

/// In seconds. A robot on soles moves at half the speed, so twice the step spans as much.
double planStep(const Model& model) { return model.hasSoles() ? 0.1 : 0.05; }

/// The chain's states and inputs at the schedule's times; after its end, its last state.
Trajectory resample(const Chain& chain, const ModeSchedule& schedule, const Targets& nominal) {
  Trajectory result{nominal.states, nominal.inputs};
  for (int k = 0; k <= schedule.intervals(); ++k) {
    const double time = schedule.time(k);
    result.states.row(k) = chain.stateAt(time);
    if (time < chain.duration() - 1e-6) result.inputs.row(k) = chain.trajectory.inputs.row(chain.intervalAt(time));
  }
  return result;
}

/// Adds standing at the end, of which a robot that already stands on all those feet needs less.
Chain settled(const Model& model, Chain chain, bool walks, bool isBrief) {
  Phase settle{isBrief && !walks && !model.hasSoles() ? kBriefSettlingTime : kSettlingTime,
               chain.phases.back().contacts};
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).foot && settle.contacts[limb] == kOpen) settle.contacts[limb] = kGround;
  }
  chain.phases.push_back(settle);
  return chain;
}

void guideAlong(const Model& model, const Matrix& path, Targets& targets) {
  for (int i : referenceIndices(model.layout)) {
    targets.states.col(i) = path.col(i);
    targets.stateWeights.col(i) *= kGuideShare;
  }
  const int objectSize = model.layout.objectSize;
  targets.states.rightCols(objectSize) = path.rightCols(objectSize);
  targets.states.leftCols<2>() = path.leftCols<2>();
}

/// A wrist that whips round near its singularity twists the bar out of the gripper. The base can turn instead.
void calmGrasps(const Model& model, const ModeSchedule& schedule, Targets& targets) {
  for (int k = 0; k < schedule.intervals(); ++k) {
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const int contact = schedule.contact(k, limb);
      if (contact <= kOpen || !model.contact(contact).prehensile) continue;
      for (int joint : model.ownJoints[limb]) {
        double& weight = targets.inputWeights(k, model.layout.velocity + joint);
        weight = std::max(weight, kGraspingWeight);
      }
    }
  }
}

/// A robot that is at its goal already, and takes no step, would only lean toward the goal's centre.
bool standsAtGoal(const Scene& scene, const ModeSchedule& schedule) {
  const IntMatrix& contacts = schedule.contacts();
  return scene.initial &&
         (scene.initial->base.head<2>() - *scene.goal.base).norm() < kWellInside * scene.goal.baseTolerance &&
         (contacts.rowwise() - contacts.row(0)).isZero();
}

void endAtRestAtGoal(const Model& model, const ModeSchedule& schedule, Targets& targets) {
  const Layout& layout = model.layout;
  const int last = schedule.intervals();
  const auto aim = [&](int index, double target, double weight) {
    targets.states(last, index) = target;
    targets.stateWeights(last, index) = weight;
  };
  for (int i = 0; i < 6; ++i) aim(Layout::momentum + i, 0.0, kRestWeight);
  targets.inputWeights.row(last - 1).segment(layout.velocity, layout.robotSize).array() += kRestWeight / 10;
  const Goal& goal = model.scene.goal;
  const bool movesBase = goal.base && !standsAtGoal(model.scene, schedule);
  for (int i = 0; movesBase && i < 2; ++i) aim(Layout::position + i, (*goal.base)[i], kGoalWeight);
  for (int i = 0; i < layout.objectSize; ++i) {
    const auto found = goal.object.find(model.scene.object.joints[i].name);
    if (found != goal.object.end()) {  // at or just short of it: a limb that only pushes cannot undo an overshoot
      const double target = found->second, start = initialPosition(model.scene, i);
      const double shy = target + std::copysign(goal.objectTolerance / 2, start - target);
      const double reached = targets.states(last, layout.objectPosition + i);
      aim(layout.objectPosition + i, std::clamp(reached, std::min(target, shy), std::max(target, shy)),
          (1 + 5 * frailty(model)) * kGoalWeight);
    }
    if (schedule.holdsObject(last - 1)) aim(layout.objectVelocity + i, 0.0, kRestWeight / 30);
  }
}

}  // namespace

Motion toMotion(const Model& model, const ModeSchedule& schedule, const Trajectory& trajectory) {
  const Layout& layout = model.layout;
  const Matrix& states = trajectory.states;
  Motion motion;
  motion.time = schedule.times();
  motion.momentum = model.mass * states.middleCols<6>(Layout::momentum);
  motion.base = states.middleCols<kBaseJoints>(Layout::position);
  motion.joints = states.middleCols(Layout::position + kBaseJoints, layout.robotSize - kBaseJoints);
  motion.objectPositions = states.middleCols(layout.objectPosition, layout.objectSize);
  motion.objectVelocities = states.middleCols(layout.objectVelocity, layout.objectSize);
  motion.contacts = schedule.contacts();
  motion.wrenches = Matrix::Zero(schedule.intervals(), 6 * model.limbCount());
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int size = layout.wrenchSize[limb];
    motion.wrenches.middleCols(6 * limb, size) = trajectory.inputs.middleCols(layout.wrench[limb], size);
  }
  return motion;
}

Refiner::Refiner(std::shared_ptr<const Model> model, const std::string& solver, int threads)
    : ocp_(std::move(model), planningTerms()), solver_(makeSolver(solver)), threads_(threads) {}

// The solver holds tens of megabytes in small blocks, which glibc would keep in the arena of each thread that refined.
Refiner::~Refiner() {
  solver_.reset();
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

Trajectory Refiner::pose(const std::vector<const Segment*>& segments, const std::optional<Pace>& pace) {
  const Model& model = ocp_.model();
  Chain chain = pace ? shortenSegments(model, segments, *pace, planStep(model)) : joinSegments(segments);
  return poseChain(settled(model, std::move(chain), segments.back()->action.walk, pace.has_value()));
}

Trajectory Refiner::poseChain(const Chain& chain) {
  const Model& model = ocp_.model();
  ocp_.schedule = ModeSchedule::fromPhases(model.scene, chain.phases, planStep(model));
  ocp_.targets = nominalTargets(model, ocp_.schedule);
  Trajectory trajectory = resample(chain, ocp_.schedule, ocp_.targets);
  ocp_.restore(trajectory);
  keepFootholds(model, trajectory.states, ocp_.schedule, ocp_.targets);
  Stoop(model).lower(ocp_.schedule, trajectory.states, ocp_.targets);
  guideAlong(model, trajectory.states, ocp_.targets);
  calmGrasps(model, ocp_.schedule, ocp_.targets);
  endAtRestAtGoal(model, ocp_.schedule, ocp_.targets);
  return trajectory;
}

SolverSettings Refiner::settings() {
  SolverSettings settings;
  settings.feasibilityTolerance = 1e-3;
  settings.costTolerance = 0.05;
  settings.damping = 5.0;
  settings.maxStateStep = 1.0;
  return settings;
}

Refinement Refiner::refine(const std::vector<const Segment*>& segments, int maxIterations,
                           const std::optional<Pace>& pace) {
  return solve(pose(segments, pace), maxIterations);
}

Refinement Refiner::resume(const Motion& motion, int knot, const Vector& start, int maxIterations) {
  if (start.size() != ocp_.stateSize() || !start.allFinite()) {
    throw std::invalid_argument("the start must be finite and of the model's size");
  }
  return solve(poseChain(restOf(ocp_.model(), motion, knot, start)), maxIterations);
}

Refinement Refiner::solve(Trajectory trajectory, int maxIterations) {
  SolverSettings settings = Refiner::settings();
  settings.maxIterations = maxIterations;
  settings.threads = threads_;
  settings.cancelled = &cancelled_;
  SolveReport report = solver_->solve(ocp_, settings, trajectory);
  if (report.status == SolveStatus::kConverged && report.violation.amount > kNearlyViolated) {
    settings.maxIterations -= report.iterations;
    settings.costTolerance = kCarefulTolerance;
    Trajectory careful = trajectory;
    SolveReport spent = solver_->solve(ocp_, settings, careful);
    if (spent.status == SolveStatus::kConverged || report.violation.amount > 1.0) {
      std::swap(report, spent);
      trajectory = std::move(careful);
    }
    report.iterations += spent.iterations;
    report.modelSeconds += spent.modelSeconds;
    report.qpSeconds += spent.qpSeconds;
  }
  Motion motion = toMotion(ocp_.model(), ocp_.schedule, trajectory);
  if (const auto& initial = ocp_.model().scene.initial) motion.momentum.row(0) = initial->momentum;  // not rounded
  return {std::move(motion), report};
}

}  // namespace ocs2_locomanip
