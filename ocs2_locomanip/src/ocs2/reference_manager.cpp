#include "reference_manager.hpp"

#include <algorithm>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

ocs2::TargetTrajectories readTargets(const Ocp& ocp) {
  ocs2::TargetTrajectories targets(ocp.intervals() + 1);
  for (int k = 0; k <= ocp.intervals(); ++k) {
    targets.timeTrajectory[k] = ocp.time(k);
    targets.stateTrajectory[k] = ocp.targets.states.row(k);
    targets.inputTrajectory[k] = ocp.targets.inputs.row(std::min(k, ocp.intervals() - 1));
  }
  return targets;
}

void writeTargets(const ocs2::TargetTrajectories& targets, Ocp& ocp) {
  for (int k = 0; k <= ocp.intervals(); ++k) {
    ocp.targets.states.row(k) = targets.getDesiredState(ocp.time(k));
    if (k < ocp.intervals() && !targets.inputTrajectory.empty()) {
      ocp.targets.inputs.row(k) = targets.getDesiredInput(ocp.time(k));
    }
  }
}

bool hasShape(const ocs2::vector_array_t& vectors, size_t length, Eigen::Index size) {
  return vectors.size() == length &&
         std::all_of(vectors.begin(), vectors.end(), [&](const auto& vector) { return vector.size() == size; });
}

}  // namespace

LocomanipReferenceManager::LocomanipReferenceManager(Pose pose, double horizon, int threads)
    : pose_(std::move(pose)), threads_(threads) {
  ocs2::ModeSchedule schedule;
  const Ocp& ocp = pose_(0.0, horizon, guess_, schedule);
  stateSize_ = ocp.stateSize();
  inputSize_ = ocp.inputSize();
  preSolverRun(0.0, horizon, guess_.states.row(0));
}

void LocomanipReferenceManager::setTargetTrajectories(const ocs2::TargetTrajectories& targets) {
  if (targets.empty() || !hasShape(targets.stateTrajectory, targets.size(), stateSize_) ||
      !(targets.inputTrajectory.empty() || hasShape(targets.inputTrajectory, targets.size(), inputSize_))) {
    throw std::invalid_argument("target trajectories need a state of " + std::to_string(stateSize_) +
                                " numbers at each time, and an input of " + std::to_string(inputSize_) + " or none");
  }
  ReferenceManager::setTargetTrajectories(targets);
  hasUserTargets_ = true;
}

void LocomanipReferenceManager::setModeSchedule(const ocs2::ModeSchedule&) {
  throw std::logic_error("the mode schedule follows from the segment or plan: make an interface for another one");
}

void LocomanipReferenceManager::modifyReferences(double initTime, double finalTime, const ocs2::vector_t& initState,
                                                 ocs2::TargetTrajectories& targets, ocs2::ModeSchedule& schedule) {
  constexpr double kRounding = 1e-6;  // s
  Ocp& ocp = pose_(initTime, finalTime, guess_, schedule);
  const double start = ocp.time(0), end = ocp.time(ocp.intervals());
  if (std::abs(initTime - start) > kRounding || std::abs(finalTime - end) > kRounding ||
      initState.size() != stateSize_) {
    throw std::invalid_argument("the problem runs from " + std::to_string(start) + " to " + std::to_string(end) +
                                " s, from a state of " + std::to_string(stateSize_) + " numbers");
  }
  if (hasUserTargets_) {
    writeTargets(targets, ocp);
  } else {
    targets = readTargets(ocp);
  }
  stages_->bind(ocp, guess_, threads_);
}

}  // namespace ocs2_locomanip
