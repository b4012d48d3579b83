#include "ocs2_locomanip/ocs2/locomanip_interface.hpp"

#include <ocs2_oc/oc_data/TimeDiscretization.h>

#include <algorithm>
#include <stdexcept>

#include "adapter.hpp"
#include "ocs2_locomanip/ocp/refiner.hpp"
#include "ocs2_locomanip/ocp/tracking_problem.hpp"
#include "reference_manager.hpp"
#include "upstream_settings.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kShortestStep = 1e-3;       // s
constexpr double kShortestFirstShare = 0.4;  // of a step: a measured foot cannot be put right in less

template <typename ContactOf>
size_t modeNumber(const Model& model, const ContactOf& contactOf) {
  size_t mode = 0;
  for (int limb = 0; limb < model.limbCount(); ++limb) mode |= size_t{contactOf(limb) != kOpen} << limb;
  return mode;
}

/// The whole motion's switches. They must not move with the horizon: OCS2's warm start matches them between runs.
ocs2::ModeSchedule contactSwitches(const Model& model, const MotionReference& reference) {
  const auto modeAfter = [&](double time) {
    return modeNumber(model, [&](int limb) { return reference.stint(time + kShortestStep / 2, limb).contact; });
  };
  ocs2::ModeSchedule schedule({}, {modeAfter(0.0)});
  for (double time = 0.0; (time = reference.nextSwitch(time + kShortestStep)) < kInfinity;) {
    schedule.eventTimes.push_back(time);
    schedule.modeSequence.push_back(modeAfter(time));
  }
  return schedule;
}

/// The times of OCS2's nodes, each once. A switch that is about to happen is first moved to the start.
Vector knotTimes(double start, double end, double step, std::vector<double>& switches) {
  if (!(start < end && std::isfinite(end - start))) throw std::invalid_argument("the horizon must end after its start");
  const auto next = std::lower_bound(switches.begin(), switches.end(), start);
  if (next != switches.end() && *next < start + kShortestFirstShare * step) *next = start;
  std::vector<double> times = ocs2::toTime(ocs2::timeDiscretizationWithEvents(start, end, step, switches));
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return Vector::Map(times.data(), count(times));
}

}  // namespace

LocomanipInterface::LocomanipInterface(std::shared_ptr<LocomanipReferenceManager> references,
                                       const SolverSettings& settings, double step)
    : references_(std::move(references)),
      problem_(makeOptimalControlProblem(references_->stages())),
      initializer_(makeInitializer(references_->stages())),
      sqpSettings_(upstreamSettings(settings, step)),
      initialState_(references_->stages()->guess().states.row(0)) {
  mpcSettings_.timeHorizon_ = references_->stages()->time(references_->stages()->intervals());
}

LocomanipInterface LocomanipInterface::fixed(const Ocp& ocp, const Trajectory& start, SolverSettings settings,
                                             int threads) {
  std::vector<size_t> modes;
  for (int k = 0; k < ocp.intervals(); ++k) {
    modes.push_back(modeNumber(ocp.model(), [&](int limb) { return ocp.schedule.contact(k, limb); }));
  }
  const double step = longestInterval(ocp);
  auto pose = [posed = std::make_shared<Ocp>(ocp), start, events = makeModeSchedule(ocp, step, modes)](
                  double, double, Trajectory& guess, ocs2::ModeSchedule& schedule) -> Ocp& {
    guess = start;
    schedule = events;
    return *posed;
  };
  settings.threads = threads;
  return {std::make_shared<LocomanipReferenceManager>(pose, ocp.time(ocp.intervals()), threads), settings, step};
}

LocomanipInterface LocomanipInterface::segment(std::shared_ptr<const Model> model, const SegmentRequest& request,
                                               int threads) {
  SegmentPlanner planner(std::move(model), "builtin");
  Segment posed;
  if (!planner.pose(request, posed)) throw std::invalid_argument("the segment's contact is out of reach");
  return fixed(planner.problem(), posed.trajectory, SegmentPlanner::settings(), threads);
}

LocomanipInterface LocomanipInterface::longHorizon(std::shared_ptr<const Model> model,
                                                   const std::vector<const Segment*>& segments, int threads) {
  Refiner refiner(std::move(model), "builtin", threads);
  const Trajectory guess = refiner.pose(segments);
  return fixed(refiner.problem(), guess, Refiner::settings(), threads);
}

LocomanipInterface LocomanipInterface::tracking(const Plan& plan, double step, int threads) {
  if (!(step >= kShortestStep && std::isfinite(step))) throw std::invalid_argument("step: must be at least 1 ms");
  validateMotion(plan.scene, plan.motion);
  const auto model = trackingModel(plan.scene);
  const auto reference = std::make_shared<MotionReference>(*model, plan.motion, plan.scene.object.contacts);
  auto pose = [problem = std::make_shared<TrackingProblem>(model, TrackingGrid()), reference, step,
               switches = contactSwitches(*model, *reference)](double start, double end, Trajectory& guess,
                                                               ocs2::ModeSchedule& schedule) -> Ocp& {
    schedule = switches;
    problem->poseAt(*reference, knotTimes(start, end, step, schedule.eventTimes));
    guess = {problem->ocp().targets.states, problem->ocp().targets.inputs};
    return problem->ocp();
  };
  SolverSettings settings;
  settings.maxIterations = 1;
  settings.threads = threads;
  return {std::make_shared<LocomanipReferenceManager>(pose, TrackingGrid().horizon, threads), settings, step};
}

std::shared_ptr<ocs2::ReferenceManagerInterface> LocomanipInterface::getReferenceManagerPtr() const {
  return references_;
}

}  // namespace ocs2_locomanip
