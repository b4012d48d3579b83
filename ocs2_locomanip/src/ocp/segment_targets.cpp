#include "ocs2_locomanip/ocp/segment_targets.hpp"

#include <algorithm>

#include "ocs2_locomanip/ocp/nominal_targets.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kLead = 0.12;          // m or rad
constexpr double kStandingShare = 0.3;  // of the weights on the base's pose, which is free to lean
constexpr double kTowardCentroid = 0.6;
constexpr double kBalanceTime = 0.4, kRestTime = 0.15;  // s
constexpr double kRestingWeight = 1e4;

/// Whether the reference asks only pushing limbs to draw the object toward themselves.
bool asksPushesToPull(const Configuration& start, const SegmentRequest& request) {
  const Model& model = *start.model;
  const Vector change = request.reference.tail(model.layout.objectSize) - start.positions.tail(model.layout.objectSize);
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int contact = request.contacts[limb];
    if (contact <= kOpen) continue;
    const Vector3 motion =
        start.object.velocity(model.contactFrame(contact).joint, start.tips[limb].position, change.data());
    if (model.contact(contact).prehensile || motion.dot(start.contactPose(contact).rotation.col(2)) < 0.0) return false;
  }
  return true;
}

void balanceOverFeet(const Configuration& start, const ModeSchedule& schedule, Targets& targets) {
  const int last = schedule.intervals();
  Vector2 centroid = Vector2::Zero();
  int standing = 0;
  for (int limb = 0; limb < start.model->limbCount(); ++limb) {
    if (schedule.contact(last - 1, limb) != kGround) continue;
    if (schedule.contact(0, limb) != kGround) return;  // where that foot lands is open
    centroid += start.tips[limb].position.head<2>();
    ++standing;
  }
  const Vector2 shift = kTowardCentroid * (centroid / standing - start.robot.subtreeCentre(0).head<2>());
  for (int k = 0; k <= last; ++k) {
    targets.states.row(k).segment<2>(Layout::position) += std::min(1.0, schedule.time(k) / kBalanceTime) * shift;
  }
}

}  // namespace

std::vector<int> referenceIndices(const Layout& layout) {
  std::vector<int> indices = {Layout::position, Layout::position + 1, Layout::position + 3};
  for (int i = 0; i < layout.objectSize; ++i) indices.push_back(layout.objectPosition + i);
  return indices;
}

Targets segmentTargets(const Model& model, const SegmentRequest& request, const ModeSchedule& schedule) {
  Targets targets = nominalTargets(model, schedule);
  Configuration start(model);
  start.update(&request.state[Layout::position]);
  const bool objectStays = asksPushesToPull(start, request);
  const double duration = schedule.time(schedule.intervals());
  const std::vector<int> indices = referenceIndices(model.layout);
  for (int i = 0; i < count(indices); ++i) {
    const double from = request.state[indices[i]], to = i > 2 && objectStays ? from : request.reference[i];
    targets.states.col(indices[i]) = from + (to - from) / duration * schedule.times().array();
    if (i < 3 && !request.action.walk) targets.stateWeights.col(indices[i]) *= kStandingShare;
  }
  if (request.action.walk) return targets;
  balanceOverFeet(start, schedule, targets);
  for (int k = schedule.intervals(); schedule.time(k) > duration - kRestTime; --k) {
    targets.stateWeights.row(k).segment<2>(Layout::momentum).setConstant(kRestingWeight);
    targets.stateWeights.row(k).segment<2>(Layout::momentum + 3).setConstant(kRestingWeight / 10);
  }
  return targets;
}

void leashTargets(const Layout& layout, const ModeSchedule& schedule, const Matrix& guess, Targets& targets) {
  const int last = schedule.intervals();
  const std::vector<int> indices = referenceIndices(layout);
  for (int i = 0; i < count(indices); ++i) {
    auto target = targets.states.col(indices[i]);
    for (int k = 1; k <= last; ++k) {
      const double lead = kLead * schedule.time(k) / schedule.time(last), guessed = guess(k, indices[i]);
      target[k] = std::clamp(target[k], guessed - lead, guessed + lead);
      const int velocity = i < 2 ? Layout::momentum + i : layout.objectVelocity + i - 3;
      if (i != 2) targets.states(k, velocity) = (guessed - guess(k - 1, indices[i])) / schedule.duration(k - 1);
    }
  }
}

}  // namespace ocs2_locomanip
