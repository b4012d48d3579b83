#include "ocs2_locomanip/ocs2/locomanip_interface.hpp"

#include <stdexcept>

#include "adapter.hpp"
#include "ocs2_locomanip/ocp/refiner.hpp"
#include "reference_manager.hpp"
#include "upstream_settings.hpp"

namespace ocs2_locomanip {
namespace {

std::shared_ptr<LocomanipReferenceManager> fixedProblem(const Ocp& ocp, const Trajectory& start, int threads) {
  auto pose = [posed = std::make_shared<Ocp>(ocp), start](double, Trajectory& guess) -> Ocp& {
    guess = start;
    return *posed;
  };
  return std::make_shared<LocomanipReferenceManager>(std::move(pose), false, threads);
}

SolverSettings onThreads(SolverSettings settings, int threads) {
  settings.threads = threads;
  return settings;
}

}  // namespace

LocomanipInterface::LocomanipInterface(std::shared_ptr<LocomanipReferenceManager> references,
                                       const SolverSettings& settings)
    : references_(std::move(references)),
      problem_(makeOptimalControlProblem(references_->stages())),
      initializer_(makeInitializer(references_->stages())),
      sqpSettings_(upstreamSettings(settings, references_->step())),
      initialState_(references_->stages()->guess().states.row(0)) {
  mpcSettings_.timeHorizon_ = references_->horizon();
}

LocomanipInterface LocomanipInterface::segment(std::shared_ptr<const Model> model, const SegmentRequest& request,
                                               int threads) {
  SegmentPlanner planner(std::move(model), "builtin");
  Segment posed;
  if (!planner.pose(request, posed)) throw std::invalid_argument("the segment's contact is out of reach");
  return {fixedProblem(planner.problem(), posed.trajectory, threads), onThreads(SegmentPlanner::settings(), threads)};
}

LocomanipInterface LocomanipInterface::longHorizon(std::shared_ptr<const Model> model,
                                                   const std::vector<const Segment*>& segments, int threads) {
  Refiner refiner(std::move(model), "builtin", threads);
  const Trajectory guess = refiner.pose(segments);
  return {fixedProblem(refiner.problem(), guess, threads), onThreads(Refiner::settings(), threads)};
}

LocomanipInterface LocomanipInterface::tracking(const Plan& plan, const TrackingGrid& grid, int threads) {
  const auto model = trackingModel(plan.scene);
  auto pose = [problem = std::make_shared<TrackingProblem>(model, grid),
               reference = std::make_shared<MotionReference>(*model, plan.motion, plan.scene.object.contacts)](
                  double time, Trajectory& guess) -> Ocp& {
    problem->pose(*reference, time);
    guess = {problem->ocp().targets.states, problem->ocp().targets.inputs};
    return problem->ocp();
  };
  SolverSettings settings;
  settings.maxIterations = 1;
  return {std::make_shared<LocomanipReferenceManager>(std::move(pose), true, threads), onThreads(settings, threads)};
}

std::shared_ptr<ocs2::ReferenceManagerInterface> LocomanipInterface::getReferenceManagerPtr() const {
  return references_;
}

}  // namespace ocs2_locomanip
