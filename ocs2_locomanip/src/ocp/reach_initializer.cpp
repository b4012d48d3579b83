#include "ocs2_locomanip/ocp/reach_initializer.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kReachByLeaning = 0.15;  // m, that the base can add to a limb's reach while standing
constexpr double kEasyReach = 0.01;       // m of error
constexpr int kBiasSteps = 4;
constexpr int kNearIterations = 5, kFarIterations = 30;

}  // namespace

ReachInitializer::ReachInitializer(PreComputation& pre, LimbIk& ik, Matrix& states, int limb, int liftOff, int touch)
    : pre_(pre),
      ik_(ik),
      states_(states),
      model_(pre.model),
      limb_(limb),
      liftOff_(liftOff),
      touch_(touch),
      contact_(pre.schedule->contact(touch, limb)),
      chain_(model_.robot.joints[model_.tips[limb].joint].chain) {}

bool ReachInitializer::guess(const Vector3& bias) {
  if (!findTouchingPose()) return false;
  if (model_.contact(contact_).isSurface() && !bias.isZero()) shiftAlongSurface(bias);
  travel(approach());
  return true;
}

void ReachInitializer::blendLimb(const double* from, const double* to, double share, double* q) const {
  for (int i = kBaseJoints; i < count(chain_); ++i)
    q[chain_[i]] = (1 - share) * from[chain_[i]] + share * to[chain_[i]];
}

// From where the limb is, and from its nominal pose, which unwinds it. The cheaper answer wins.
bool ReachInitializer::findTouchingPose() {
  const LimbIk::Goal goal{limb_, contact_, model_.standOff(limb_, contact_) * Vector3::UnitZ(), true};
  const double* const nominal = &model_.nominalState[Layout::position];
  double bestScore = kInfinity;
  for (double share : {0.0, 1.0}) {
    Vector q = copyPositions(touch_);
    blendLimb(positions(liftOff_), nominal, share, q.data());
    const double error = ik_.solve(goal, kFarIterations, q.data());
    double score = 100 * error;
    for (int i = kBaseJoints; i < count(chain_); ++i) score += std::pow(q[chain_[i]] - nominal[chain_[i]], 2);
    if (error > kReachByLeaning || score >= bestScore) continue;
    bestScore = score;
    std::copy(q.begin(), q.end(), positions(touch_));
  }
  return bestScore < kInfinity;
}

// Where the touching pose is on the contact, moved by `shift` and kept within the edges.
Vector2 ReachInitializer::placeOnContact(const Vector3& shift) {
  const Vector2 local = ik_.locate(limb_, contact_, positions(touch_)).head<2>();
  const Matrix3 axes = ik_.configuration().contactPose(contact_).rotation;
  const Vector2 edges = (model_.contact(contact_).halfSize.array() - LimbIk::kEdgeMargin).max(0.0);
  return (local + axes.leftCols<2>().transpose() * shift).cwiseMax(-edges).cwiseMin(edges);
}

void ReachInitializer::shiftAlongSurface(const Vector3& bias) {
  for (int i = 0; i < kBiasSteps; ++i) {
    const Vector3 place = (Vector3() << placeOnContact(bias / kBiasSteps), model_.standOff(limb_, contact_)).finished();
    Vector q = copyPositions(touch_);
    if (ik_.solve({limb_, contact_, place}, kNearIterations, q.data()) > kEasyReach) return;
    std::copy(q.begin(), q.end(), positions(touch_));
  }
}

// Follows the contact after the touch, and its normal before. Returns the knot at which that approach begins.
int ReachInitializer::approach() {
  const ModeSchedule& schedule = *pre_.schedule;
  const Vector2 place = placeOnContact(Vector3::Zero());
  const auto follow = [&](int k, int neighbour) {
    blendLimb(positions(neighbour), positions(neighbour), 0.0, positions(k));
    const double height = model_.standOff(limb_, contact_) + schedule.at(k, limb_).gap;
    ik_.solve({limb_, contact_, Vector3(place.x(), place.y(), height)}, kNearIterations, positions(k));
  };
  for (int k = touch_ + 1; k <= schedule.intervals(); ++k) follow(k, k - 1);
  int aligned = touch_;
  for (; aligned - 1 > liftOff_ && schedule.at(aligned - 1, limb_).near == contact_; --aligned)
    follow(aligned - 1, aligned);
  return aligned;
}

// The solver cannot take a limb from one side of a panel to the other, so the guess must already go round it:
// straight if that is free, else drawn in toward the limb's root, else over the top.
void ReachInitializer::travel(int aligned) {
  Vector straight = copyPositions((liftOff_ + aligned) / 2);
  blendLimb(positions(liftOff_), positions(aligned), 0.5, straight.data());
  double mostClearance = travelThrough(straight, aligned);
  if (mostClearance >= 0.0) return;

  const Vector3 middle = ik_.locate(limb_, contact_, straight.data());
  const Pose frame = ik_.configuration().contactPose(contact_);
  const Vector3 root = ik_.configuration().robot.pose(chain_[std::min(kBaseJoints, count(chain_) - 1)]).position;
  const Vector3 up = frame.rotation.row(2), toRoot = frame.toLocal(root) - middle;
  const Vector3 inward = (toRoot - toRoot.dot(up) * up).normalized();
  Vector best = straight;
  for (const Vector3& detour :
       {Vector3(0.15 * inward), Vector3(0.3 * inward), Vector3(0.45 * inward), Vector3(0.25 * up)}) {
    Vector via = straight;
    ik_.solve({limb_, contact_, middle + detour, false, true}, 2 * kNearIterations, via.data());
    const double clearance = travelThrough(via, aligned);
    if (clearance >= 0.0) return;
    if (clearance <= mostClearance) continue;
    mostClearance = clearance;
    best = via;
  }
  travelThrough(best, aligned);
}

// Fills the knots before `aligned` with a parabola in joint space through `via`. Returns its least clearance.
double ReachInitializer::travelThrough(const Vector& via, int aligned) {
  const ModeSchedule& schedule = *pre_.schedule;
  double least = kInfinity;
  for (int k = liftOff_ + 1; k < aligned; ++k) {
    const double s = (schedule.time(k) - schedule.time(liftOff_)) / (schedule.time(aligned) - schedule.time(liftOff_));
    for (int i = kBaseJoints; i < count(chain_); ++i) {
      const double from = positions(liftOff_)[chain_[i]], to = positions(aligned)[chain_[i]];
      positions(k)[chain_[i]] = from + s * (to - from) + 4 * s * (1 - s) * (via[chain_[i]] - (from + to) / 2);
    }
    pre_.k = k;
    pre_.now.update(positions(k));
    for (const Proximity& pair : pre_.findProximities()) {
      const bool isThisLimb = pair.firstBody > kBaseBody && model_.robot.moves(pair.firstBody, chain_.back());
      const bool isObstacle = pair.kind == Proximity::Kind::kRobotObject || pair.kind == Proximity::Kind::kRobotWorld;
      if (isObstacle && isThisLimb) least = std::min(least, pair.distance);
    }
  }
  return least;
}

}  // namespace ocs2_locomanip
