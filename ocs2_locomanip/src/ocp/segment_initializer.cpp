#include "ocs2_locomanip/ocp/segment_initializer.hpp"

#include <algorithm>

namespace ocs2_locomanip {
namespace {

constexpr double kReachByLeaning = 0.15;  // m, that the base can add to a limb's reach while standing
constexpr double kFollowError = 0.04;     // m
constexpr double kClearance = 0.01;       // m
constexpr double kFastestSlide = 0.7;     // m/s
constexpr double kLean = 0.06;            // m, of a standing base
constexpr int kBiasSteps = 4;
constexpr int kSettleAttempts = 3;
constexpr int kTrackIterations = 4, kReachIterations = 30;

double* positionsAt(Matrix& states, int k) { return &states(k, Layout::position); }

}  // namespace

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
    if (!mayWalk && (base - pre_.targets->states.row(k).segment<2>(Layout::position)).norm() > kLean) return false;
  }
}

bool SegmentInitializer::reach(int limb, int liftOff, int touch, const Vector3& bias, Matrix& states) {
  const Model& model = pre_.model;
  const ModeSchedule& schedule = *pre_.schedule;
  const int contact = schedule.contact(touch, limb);
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  const auto blendLimb = [&](const double* from, const double* to, double share, double* q) {
    for (int i = kBaseJoints; i < count(chain); ++i) q[chain[i]] = (1 - share) * from[chain[i]] + share * to[chain[i]];
  };

  // From where the limb is, and from its nominal pose, which unwinds it. The cheaper answer wins.
  LimbIk::Goal goal{limb, contact, model.standOff(limb, contact) * Vector3::UnitZ(), true};
  const double* const nominal = &model.nominalState[Layout::position];
  double bestScore = kInfinity;
  for (double share : {0.0, 1.0}) {
    Vector q = states.row(touch).segment(Layout::position, pre_.now.positions.size());
    blendLimb(positionsAt(states, liftOff), nominal, share, q.data());
    const double error = ik_.solve(goal, kReachIterations, q.data());
    double score = 100 * error;
    for (int i = kBaseJoints; i < count(chain); ++i) score += std::pow(q[chain[i]] - nominal[chain[i]], 2);
    if (error > kReachByLeaning || score >= bestScore) continue;
    bestScore = score;
    blendLimb(q.data(), q.data(), 0.0, positionsAt(states, touch));
  }
  if (bestScore == kInfinity) return false;

  // On a surface, go toward the biased place as far as the limb reaches with ease.
  const auto locateOnContact = [&](const Vector3& shift) -> Vector2 {
    const Vector2 local = ik_.locate(limb, contact, positionsAt(states, touch)).head<2>();
    const Matrix3 axes = ik_.configuration().contactPose(contact).rotation;
    const Vector2 edges = (model.contact(contact).halfSize.array() - LimbIk::kEdgeMargin).max(0.0);
    return (local + axes.leftCols<2>().transpose() * shift).cwiseMax(-edges).cwiseMin(edges);
  };
  goal.mayShift = false;
  for (int i = 0; i < kBiasSteps && model.contact(contact).isSurface() && !bias.isZero(); ++i) {
    goal.position.head<2>() = locateOnContact(bias / kBiasSteps);
    Vector q = states.row(touch).segment(Layout::position, pre_.now.positions.size());
    if (ik_.solve(goal, kTrackIterations, q.data()) > kFollowError / 4) break;
    blendLimb(q.data(), q.data(), 0.0, positionsAt(states, touch));
  }
  goal.position.head<2>() = locateOnContact(Vector3::Zero());
  const auto follow = [&](int k, int neighbour) {
    blendLimb(positionsAt(states, neighbour), nominal, 0.0, positionsAt(states, k));
    const Vector3 position = goal.position + schedule.at(k, limb).gap * Vector3::UnitZ();
    ik_.solve({limb, contact, position}, kTrackIterations, positionsAt(states, k));
  };
  for (int k = touch + 1; k <= schedule.intervals(); ++k) follow(k, k - 1);
  int aligned = touch;
  for (; aligned - 1 > liftOff && schedule.at(aligned - 1, limb).near == contact; --aligned)
    follow(aligned - 1, aligned);
  for (int k = liftOff + 1; k < aligned; ++k) {
    const double share =
        (schedule.time(k) - schedule.time(liftOff)) / (schedule.time(aligned) - schedule.time(liftOff));
    blendLimb(positionsAt(states, liftOff), positionsAt(states, aligned), share, positionsAt(states, k));
  }
  return true;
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
  const bool walks = request.action.walk;

  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    const int contact = schedule.contact(0, limb);
    if (contact > kOpen) grips_[limb] = ik_.locate(limb, contact, positionsAt(states, 0));
  }
  const double allowed = std::min(nearestObstacle(0, states).distance, 0.0) - 1e-3;
  for (int k = 0; k < intervals; ++k) {
    const auto moves = [&](bool base, bool object) {
      advance(k, base, object, states);
      return settle(k + 1, walks, allowed, states);
    };
    if (moves(true, true) || (walks && schedule.holdsObject(k) && (moves(false, true) || moves(true, false)))) continue;
    advance(k, false, false, states);
    followContacts(k + 1, states);
  }
  for (int limb = 0; limb < pre_.model.limbCount(); ++limb) {
    for (int k = 1, liftOff = 0; k < intervals; ++k) {
      const bool wasOpen = schedule.contact(k - 1, limb) == kOpen;
      if (!wasOpen) liftOff = k;
      if (wasOpen && schedule.contact(k, limb) > kOpen && !reach(limb, liftOff, k, request.bias, states)) return false;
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
