#include "ocs2_locomanip/ocp/segment_targets.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/latches.hpp"
#include "ocs2_locomanip/model/spatial.hpp"
#include "ocs2_locomanip/ocp/nominal_targets.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kLead = 0.12;          // m or rad
constexpr double kStandingShare = 0.3;  // of the weights on the base's pose, which is free to lean
constexpr double kPushedShare = 0.7;
constexpr double kSteering = 0.45;
constexpr double kGoalEmphasis = 6.0;
constexpr double kTowardCentroid = 0.6;
constexpr double kBalanceTime = 0.4, kRestTime = 0.15;  // s
constexpr double kRestingWeight = 1e4;
constexpr double kKeyTime = 0.7;         // s, to press a latch's key or let it back
constexpr double kClearTime = 0.3;       // s at its usual speed, that take a joint clear of its latch
constexpr double kFrailSlowing = 0.3;    // share of an object's usual speed, that a frail robot gives up
constexpr double kLongestStride = 0.95;  // times the robot's height
constexpr double kSoleSpeed = 0.15, kSoleBackSpeed = 0.12, kSoleSideSpeed = 0.08;  // times sqrt(g height)

/// Whether a limb's contact, or a grasp only, moves one of the object's joints.
bool isDriven(const Model& model, const ContactState& contacts, int joint, bool byGrasp = false) {
  return std::any_of(contacts.begin(), contacts.end(), [&](int contact) {
    return contact > kOpen && model.object.moves(joint, model.contactFrame(contact).joint) &&
           (!byGrasp || model.contact(contact).prehensile);
  });
}

/// The change of the object's positions to aim for. Limbs that only push cannot draw the object toward themselves;
/// and where it need only get out of the way, it mostly goes where they push it.
Vector objectChange(const Configuration& start, const SegmentRequest& request, double duration) {
  const Model& model = *start.model;
  const int size = model.layout.objectSize;
  Vector change = request.reference.tail(size) - start.positions.tail(size), pushed = Vector::Zero(size), steps(size);
  for (int i = 0; i < size; ++i) steps[i] = duration * model.scene.object.joints[i].maxSpeed;
  int mainJoints = 0;
  const bool holds = *std::max_element(request.contacts.begin(), request.contacts.end()) > kOpen;
  for (int i = 0; i < size; ++i) {
    if (holds && !isDriven(model, request.contacts, i)) change[i] = 0.0;
    if (frailty(model) > 0.0 && latchOfKey(model.scene.object, i) == nullptr) {  // it has little force to spare
      steps[i] *= 1 - kFrailSlowing * frailty(model);
      change[i] = std::clamp(change[i], -steps[i], steps[i]);
    }
    mainJoints += latchOfKey(model.scene.object, i) == nullptr;
  }
  for (const Latch& latch : model.scene.object.latches) {
    if (isCaught(latch, start.positions.tail(size).data())) change[latch.joint] = 0.0;
    const bool letsBack = change[latch.key] * latch.release < 0.0;
    if (letsBack && !isDriven(model, request.contacts, latch.key, true)) change[latch.key] = 0.0;
  }
  bool anyPushHelps = false;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int contact = request.contacts[limb];
    if (contact <= kOpen) continue;
    if (model.contact(contact).prehensile) return change;
    const Vector3 inward = -start.contactPose(contact).rotation.col(2);
    double along = 0.0;
    for (int joint : model.object.joints[model.contactFrame(contact).joint].chain) {
      const double effort = inward.dot(start.object.linear(joint, start.tips[limb].position));
      pushed[joint] += effort * steps[joint];
      along += effort * change[joint];
    }
    anyPushHelps |= along > 0.0;
  }
  if (mainJoints > 1 && model.scene.goal.object.empty() && !change.isZero() && !pushed.isZero()) {
    return (1 - kPushedShare) * change + kPushedShare * pushed.normalized().cwiseProduct(steps);
  }
  if (mainJoints > 1 && anyPushHelps) {  // a push can steer it only so far off its own direction
    const Vector way = pushed.normalized(), wanted = change.cwiseQuotient(steps);
    const double along = std::max(0.0, way.dot(wanted));
    return (along * way + limited(wanted - along * way, kSteering * along)).cwiseProduct(steps);
  }
  return anyPushHelps ? change : Vector::Zero(size);
}

/// The change of the base's x, y and yaw to aim for. Soles take shorter steps than balls, above all sideways, where one
/// cannot pass the other.
Vector3 baseChange(const Model& model, const SegmentRequest& request, double duration) {
  const double* const q = &request.state[Layout::position];
  Vector3 change = request.reference.head<3>() - Vector3(q[0], q[1], q[3]);
  if (!model.hasSoles()) {
    double stride = 0.0;
    for (const GaitPhase& phase : model.scene.gait.phases) stride += phase.duration;
    change.head<2>() /=
        std::max(1.0, change.head<2>().norm() * stride / (kLongestStride * model.standingHeight * duration));
    return change;
  }
  const Vector2 own = Eigen::Rotation2Dd(-q[3] - change.z() / 2) * Vector2(change.head<2>());
  const double furthest = duration * std::sqrt(kGravity * model.standingHeight);
  const double ahead = own.x() / (own.x() > 0.0 ? kSoleSpeed : kSoleBackSpeed);
  change.head<2>() /= std::max(1.0, std::hypot(ahead, own.y() / kSoleSideSpeed) / furthest);
  return change;
}

/// A key is pressed early in the segment, and let back only once its joint is clear of the latch.
void paceKey(const Model& model, const Latch& latch, const ModeSchedule& schedule, Targets& targets) {
  const int last = schedule.intervals();
  auto key = targets.states.col(model.layout.objectPosition + latch.key);
  const auto held = targets.states.col(model.layout.objectPosition + latch.joint);
  const double from = key[0], change = key[last] - from;
  const double clear = kClearTime * model.scene.object.joints[latch.joint].maxSpeed;
  int first = 0;
  while (change * latch.release < 0.0 && first < last && std::abs(held[first] - latch.position) < clear) ++first;
  for (int k = 0; k <= last; ++k) {
    key[k] = from + change * std::clamp((schedule.time(k) - schedule.time(first)) / kKeyTime, 0.0, 1.0);
  }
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
  const double duration = schedule.time(schedule.intervals());
  const Vector objectStep = objectChange(start, request, duration);
  const Vector3 baseStep = baseChange(model, request, duration);
  const std::vector<int> indices = referenceIndices(model.layout);
  for (int i = 0; i < count(indices); ++i) {
    const double from = request.state[indices[i]], change = i < 3 ? baseStep[i] : objectStep[i - 3];
    targets.states.col(indices[i]) = from + change / duration * schedule.times().array();
    if (i < 3 && !request.action.walk) targets.stateWeights.col(indices[i]) *= kStandingShare;
  }
  for (int i = 0; i < model.layout.objectSize; ++i) {  // or the last bit of the way would not be worth its force
    if (model.scene.goal.object.count(model.scene.object.joints[i].name) == 0) continue;
    targets.stateWeights(schedule.intervals(), model.layout.objectPosition + i) *= kGoalEmphasis;
  }
  for (const Latch& latch : model.scene.object.latches) paceKey(model, latch, schedule, targets);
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
      const double lead = (i < 3 ? kLead : 2 * kLead) * schedule.time(k) / schedule.time(last),
                   guessed = guess(k, indices[i]);
      target[k] = std::clamp(target[k], guessed - lead, guessed + lead);
      const int velocity = i < 2 ? Layout::momentum + i : layout.objectVelocity + i - 3;
      if (i != 2) targets.states(k, velocity) = (guessed - guess(k - 1, indices[i])) / schedule.duration(k - 1);
    }
  }
}

void followReach(const Model& model, int limb, const Matrix& guess, Targets& targets) {
  for (int joint : model.ownJoints[limb])
    targets.states.col(Layout::position + joint) = guess.col(Layout::position + joint);
}

}  // namespace ocs2_locomanip
