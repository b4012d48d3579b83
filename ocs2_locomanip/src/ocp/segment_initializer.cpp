#include "ocs2_locomanip/ocp/segment_initializer.hpp"

#include <algorithm>

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/ocp/reach_initializer.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFollowError = 0.04;  // m
constexpr double kClearance = 0.01;    // m
constexpr double kFastestSlide = 0.7;  // m/s
constexpr double kLean = 0.06;         // m, of a standing base
constexpr double kDrawInSpeed = 1.5;   // rad/s
constexpr double kDrawnIn = 0.3;       // rad from the standing pose
constexpr double kHandLift = 0.4;      // arm lengths above the nearest place on a surface, so as not to stoop
constexpr int kSettleAttempts = 3;
constexpr int kTrackIterations = 4;

double* positionsAt(Matrix& states, int k) { return &states(k, Layout::position); }

}  // namespace

// For the contacts that hands hold at knot k, and those that they are about to make, where those are highest.
double SegmentInitializer::wantedDepth(int k, const Matrix& states) {
  const ModeSchedule& schedule = *pre_.schedule;
  pre_.now.update(&states(k, Layout::position));
  double depth = 0.0;
  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    const int contact = std::max(schedule.at(k, limb).near, schedule.contact(schedule.intervals() - 1, limb));
    if (contact <= kOpen) continue;
    const Pose frame = pre_.now.contactPose(contact);
    const double top =
        frame.position.z() + frame.rotation.row(2).head<2>().cwiseAbs().dot(pre_.model.contact(contact).halfSize);
    depth =
        std::max(depth, stoop_.depthFor(limb, schedule.contact(0, limb) == contact ? (frame * grips_[limb]).z() : top));
  }
  return depth;
}

// Fills knot k + 1 from knot k.
void SegmentInitializer::advance(int k, bool moveBase, bool moveObject, Matrix& states) {
  const Layout& layout = pre_.layout;
  const double dt = pre_.schedule->duration(k);
  const auto change = pre_.targets->states.row(k + 1) - pre_.targets->states.row(k);
  states.row(k + 1) = states.row(k);
  for (int i : {0, 1, 3}) states(k + 1, Layout::position + i) += moveBase ? change[Layout::position + i] : 0.0;
  auto velocity = states.row(k + 1).segment(layout.objectVelocity, layout.objectSize);
  if (pre_.schedule->holdsObject(k)) {
    velocity = (moveObject ? 1 / dt : 0.0) * change.segment(layout.objectPosition, layout.objectSize);
  } else {
    pre_.objectStep.coast(&states(k, layout.objectPosition), &states(k, layout.objectVelocity), dt, velocity.data());
  }
  states.row(k + 1).segment(layout.objectPosition, layout.objectSize) += dt * velocity;
  if (stoop_.isPossible()) stoop_.approach(wantedDepth(k + 1, states), dt, positionsAt(states, k + 1));
}

// Moves idle arms toward their standing pose at knot k, but for their first `keptJoints`. False if none moves.
bool SegmentInitializer::drawInArms(int k, int keptJoints, Matrix& states) const {
  const Model& model = pre_.model;
  const ModeSchedule& schedule = *pre_.schedule;
  const double stride = kDrawInSpeed * schedule.duration(k - 1);
  bool moved = false;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const bool isIdle = schedule.at(k, limb).near == kOpen && schedule.contact(schedule.intervals() - 1, limb) == kOpen;
    if (model.limb(limb).foot || !isIdle) continue;
    const std::vector<int>& chain = model.ownJoints[limb];
    for (int i = keptJoints; i < count(chain); ++i) {
      const int column = Layout::position + chain[i];
      const double away = model.nominalState[column] - states(k, column);
      if (std::abs(away) < kDrawnIn) continue;
      states(k, column) += std::clamp(away, -stride, stride);
      moved = true;
    }
  }
  return moved;
}

// Moves the limbs that hold or leave a contact since the start. Returns the way left to go for those that hold.
Vector3 SegmentInitializer::followContacts(int k, Matrix& states) {
  Vector3 worst = Vector3::Zero();
  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    const LimbAtKnot& goal = pre_.schedule->at(k, limb);
    if (goal.near == kOpen || pre_.schedule->contact(0, limb) != goal.near) continue;
    const Vector3 position = grips_[limb] + goal.gap * Vector3::UnitZ();
    const double error = ik_.solve({limb, goal.near, position}, kTrackIterations, positionsAt(states, k));
    if (goal.touching == kOpen || error < worst.norm()) continue;
    const Configuration& reached = ik_.configuration();
    worst = error * (reached.contactPose(goal.near) * position - reached.tips[limb].position).normalized();
  }
  return worst;
}

Proximity SegmentInitializer::nearestObstacle(int k, const Matrix& states) {
  pre_.k = k;
  pre_.now.update(&states(k, Layout::position));
  Proximity nearest{Proximity::Kind::kRobotWorld, kWorld, kWorld, kClearance, Vector3::Zero(), Vector3::Zero()};
  for (const Proximity& pair : pre_.findProximities()) {
    const bool limbsCanAvoid = pair.kind == Proximity::Kind::kRobotRobot || pair.kind == Proximity::Kind::kRobotFloor;
    if (!limbsCanAvoid && pair.distance < nearest.distance) nearest = pair;
  }
  return nearest;
}

// Shifts the base out of obstacles and after its contacts. False if knot k stays infeasible.
bool SegmentInitializer::settle(int k, bool mayWalk, double allowedDistance, Matrix& states) {
  for (int attempt = 0;; ++attempt) {
    const Vector3 wayToGo = followContacts(k, states);
    const Proximity obstacle = nearestObstacle(k, states);
    if (wayToGo.norm() < kFollowError && obstacle.distance >= allowedDistance) return true;
    if (attempt == kSettleAttempts || obstacle.kind == Proximity::Kind::kObjectWorld) return false;
    auto base = states.row(k).segment<2>(Layout::position);
    if (wayToGo.norm() >= kFollowError) base += 0.5 * wayToGo.head<2>();
    if (obstacle.distance < allowedDistance) base += (kClearance - obstacle.distance) * obstacle.normal.head<2>();
    const double moved = (base - states.row(k - 1).segment<2>(Layout::position)).norm();
    if (moved > kFastestSlide * pre_.schedule->duration(k - 1)) return false;
    const double lean = kLean * (1 + stoop_.depthOf(positionsAt(states, k)));  // hips go back in a stoop
    if (!mayWalk && (base - pre_.targets->states.row(k).segment<2>(Layout::position)).norm() > lean) return false;
  }
}

// Fills knot k + 1 with the first of these ways on that is feasible.
void SegmentInitializer::guessKnot(int k, bool walks, double allowedDistance, Matrix& states) {
  for (int keptJoints : {0, 1, pre_.layout.robotSize}) {
    advance(k, true, true, states);
    const bool drewIn = drawInArms(k + 1, keptJoints, states);
    if (settle(k + 1, walks, allowedDistance, states)) return;
    if (!drewIn) break;  // keeping more joints would change nothing
  }
  const auto moves = [&](bool base, bool object) {
    advance(k, base, object, states);
    return settle(k + 1, walks, allowedDistance, states);
  };
  const bool holds = pre_.schedule->holdsObject(k);
  if (walks && holds && (moves(false, true) || moves(true, false))) return;

  advance(k, false, false, states);
  const bool isRunOver = walks && !holds && nearestObstacle(k + 1, states).distance < allowedDistance;
  if (isRunOver) advance(k, true, false, states);
  drawInArms(k + 1, 1, states);
  followContacts(k + 1, states);
}

bool SegmentInitializer::guess(const SegmentRequest& request, const ModeSchedule& schedule, const Targets& targets,
                               Trajectory& trajectory) {
  const Layout& layout = pre_.layout;
  const int intervals = schedule.intervals();
  pre_.schedule = &schedule;
  pre_.targets = &targets;
  Matrix& states = trajectory.states;
  states.resize(intervals + 1, layout.stateSize);
  states.row(0) = request.state;

  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    const int contact = schedule.contact(0, limb);
    if (contact > kOpen) grips_[limb] = ik_.locate(limb, contact, positionsAt(states, 0));
  }
  const double allowed = std::min(nearestObstacle(0, states).distance, 0.0) - 1e-3;
  for (int k = 0; k < intervals; ++k) guessKnot(k, request.action.walk, allowed, states);
  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    for (int k = 1, liftOff = 0; k < intervals; ++k) {
      const bool wasOpen = schedule.contact(k - 1, limb) == kOpen;
      if (!wasOpen) liftOff = k;
      if (!wasOpen || schedule.contact(k, limb) <= kOpen) continue;
      const double lift = stoop_.isPossible() ? kHandLift * limbLength(pre_.model, limb) : 0.0;
      const Vector3 bias = request.bias + lift * Vector3::UnitZ();
      if (!ReachInitializer(pre_, ik_, states, limb, liftOff, k).guess(bias)) return false;
    }
  }

  trajectory.inputs = targets.inputs;
  const int moving = layout.robotSize + layout.objectSize;
  for (int k = 0; k < intervals; ++k) {
    trajectory.inputs.row(k).segment(layout.velocity, moving) =
        (states.row(k + 1) - states.row(k)).segment(Layout::position, moving) / schedule.duration(k);
    states.row(k + 1).head<6>().setZero();
    states.row(k + 1).head<2>() = trajectory.inputs.row(k).segment<2>(layout.velocity);
  }
  return true;
}

}  // namespace ocs2_locomanip
