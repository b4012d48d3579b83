#include "ocs2_locomanip/ocp/segment_planner.hpp"

#include <ctime>
#include <stdexcept>

#include "ocs2_locomanip/contact/pace.hpp"
#include "ocs2_locomanip/ocp/footholds.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSearchStep = 0.1;             // s; refinement halves it
constexpr double kOverlapBetweenKnots = 0.015;  // m, of the spheres
constexpr double kAcceptableInfeasibility = 5e-3;

double threadSeconds() {
  timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double trackingCost(const Ocp& ocp, const Matrix& states) {
  double cost = 0.0;
  for (int i : referenceIndices(ocp.model().layout)) {
    for (int k = 1; k <= ocp.intervals(); ++k) {
      const double duration = k < ocp.intervals() ? ocp.schedule.duration(k) : 1.0;
      cost += duration * ocp.targets.stateWeights(k, i) * std::pow(states(k, i) - ocp.targets.states(k, i), 2);
    }
  }
  return cost;
}

std::string describeFailure(const SolveReport& report) {
  if (report.violation.amount > 1.0) return report.violation.name;
  if (report.infeasibility > kAcceptableInfeasibility) return "no motion found that keeps the contacts";
  return "";
}

}  // namespace

SegmentPlanner::SegmentPlanner(std::shared_ptr<const Model> model, const std::string& solver)
    : ocp_(std::move(model), planningTerms()), initializer_(ocp_.model()), solver_(makeSolver(solver)) {}

SolverSettings SegmentPlanner::settings() {
  SolverSettings settings;
  settings.maxIterations = 15;
  settings.feasibilityTolerance = kAcceptableInfeasibility;
  settings.costTolerance = 0.03;
  settings.damping = 10.0;
  settings.maxStateStep = 1.0;
  return settings;
}

bool SegmentPlanner::pose(const SegmentRequest& request, Segment& segment) {
  const Model& model = ocp_.model();
  if (request.state.size() != model.layout.stateSize || request.reference.size() != 3 + model.layout.objectSize ||
      !request.state.allFinite() || !request.reference.allFinite()) {
    throw std::invalid_argument("a segment's state and reference must be finite and of the model's sizes");
  }
  segment.action = request.action;
  segment.phases = pacedPhases(model, request.contacts, request.action);
  ocp_.schedule = ModeSchedule::fromPhases(model.scene, segment.phases, kSearchStep);
  ocp_.targets = segmentTargets(model, request, ocp_.schedule);
  segment.times = ocp_.schedule.times();
  if (!initializer_.guess(request, ocp_.schedule, ocp_.targets, segment.trajectory)) return false;
  chooseFootholds(model, ocp_.schedule, ocp_.targets, segment.trajectory);
  initializer_.stoop().lower(ocp_.schedule, segment.trajectory.states, ocp_.targets);
  leashTargets(model.layout, ocp_.schedule, segment.trajectory.states, ocp_.targets);
  if (request.action.contact != kOpen) followReach(model, request.action.limb, segment.trajectory.states, ocp_.targets);
  return true;
}

Segment SegmentPlanner::solve(const SegmentRequest& request) {
  const double started = threadSeconds();
  Segment segment;
  if (pose(request, segment)) {
    segment.report = solver_->solve(ocp_, settings(), segment.trajectory);
    segment.failure = describeFailure(segment.report);
    if (segment.failure.empty() && ocp_.clearanceBetweenKnots(segment.trajectory.states) < -kOverlapBetweenKnots) {
      segment.failure = "collision between knots";
    }
    segment.cost = segment.report.cost - trackingCost(ocp_, segment.trajectory.states);
  } else {
    segment.failure = "contact out of reach";
  }
  segment.seconds = threadSeconds() - started;
  return segment;
}

}  // namespace ocs2_locomanip
