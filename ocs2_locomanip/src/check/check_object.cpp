// The object's equation of motion. Over each step, the change must lie between what the step's two ends imply,
// which holds for any consistent integrator.

#include <algorithm>
#include <cmath>

#include "check_families.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kBaseImbalance = 0.2, kImbalanceShare = 0.1;  // N or N m, plus a share of the largest resistance
constexpr double kMaxVelocityError = 0.02;                     // rad/s or m/s
constexpr double kAtStop = 0.02, kMaxBounce = 0.02;            // rad or m; the same per second

/// What the wrenches of an interval do to the object's joints, in the pose of one knot.
Vector appliedEffort(const Replay& replay, int interval, int knot) {
  const SceneMechanics& mechanics = replay.mechanics;
  Vector effort = Vector::Zero(count(mechanics.object.joints()));
  for (int limb = 0; limb < replay.limbCount(); ++limb) {
    const int contact = replay.motion.contacts(interval, limb);
    if (contact <= kOpen) continue;
    const Vector6 onRobot = replay.motion.wrenches.row(interval).segment<6>(6 * limb);
    const int body = mechanics.contactLinks[contact - 1].body;
    const Vector3 point = replay.tip(knot, limb).translation();
    effort -= mechanics.object.jacobian(replay.knots[knot].object, body, point).transpose() * onRobot;
  }
  return effort;
}

constexpr double kMaxShortfall = 0.01, kMaxShortfallShare = 0.1;  // rad or m; of the key's way to its release

double outside(double value, double lowest, double highest) { return std::max(lowest - value, value - highest); }

bool isAtLatch(const Motion& motion, const Latch& latch, int knot) {
  return std::abs(motion.objectPositions(knot, latch.joint) - latch.position) <= Latch::kPlay;
}

double shortfall(const Motion& motion, const Latch& latch, int knot) {
  return latch.shortfall(motion.objectPositions(knot, latch.key));
}

bool isHeldByLatch(const Replay& replay, int joint, int knot) {
  const std::vector<Latch>& latches = replay.scene.object.latches;
  return std::any_of(latches.begin(), latches.end(), [&](const Latch& latch) {
    return latch.joint == joint && isAtLatch(replay.motion, latch, knot) && shortfall(replay.motion, latch, knot) > 0.0;
  });
}

/// A joint leaves its latch's position, or passes it, only while the key is past its release.
void checkLatch(const Replay& replay, const Latch& latch, Findings& findings) {
  const Motion& motion = replay.motion;
  const std::vector<ObjectJoint>& joints = replay.scene.object.joints;
  const double limit = std::min(kMaxShortfall, kMaxShortfallShare * std::abs(latch.release));
  Worst& forced = findings.add("opened with the latch short of release", limit, "rad or m");
  const Vector away = motion.objectPositions.col(latch.joint).array() - latch.position;
  for (int k = 0; k < motion.intervals(); ++k) {
    if (isAtLatch(motion, latch, k + 1) || !(isAtLatch(motion, latch, k) || away[k] * away[k + 1] < 0.0)) continue;
    forced.see(std::min(shortfall(motion, latch, k), shortfall(motion, latch, k + 1)), motion.time[k],
               joints[latch.joint].name + " and " + joints[latch.key].name);
  }
}

}  // namespace

void checkObject(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  Mechanism& object = replay.mechanics.object;
  if (object.joints().empty()) return;
  for (const Latch& latch : replay.scene.object.latches) checkLatch(replay, latch, findings);
  const Matrix resistance = replay.objectResistance();
  const double tolerance = kBaseImbalance + kImbalanceShare * resistance.cwiseAbs().maxCoeff();
  Worst& balance = findings.add("object force balance", tolerance, "N or N m");
  Worst& drift = findings.add("object velocity against motion", kMaxVelocityError, "rad/s or m/s");

  for (int k = 0; k < motion.intervals(); ++k) {
    const Vector before = motion.objectVelocities.row(k), after = motion.objectVelocities.row(k + 1);
    const Vector middle = object.halfway(replay.knots[k].objectConfiguration, replay.knots[k + 1].objectConfiguration);
    const Vector needed = object.inertialEffort(middle, (before + after) / 2, (after - before) / motion.step(k));
    const Vector atStart = appliedEffort(replay, k, k) - resistance.row(k).transpose();
    const Vector atEnd = appliedEffort(replay, k, k + 1) - resistance.row(k + 1).transpose();

    for (int i = 0; i < needed.size(); ++i) {
      const Mechanism::Joint& joint = object.joints()[i];
      const double position = motion.objectPositions(k + 1, i);
      double least = std::min(atStart[i], atEnd[i]), most = std::max(atStart[i], atEnd[i]);
      // A hard stop supplies any effort away from itself, but no bounce.
      if (position > joint.upper - kAtStop && after[i] > -kMaxBounce) least = -kInfinity;
      if (position < joint.lower + kAtStop && after[i] < kMaxBounce) most = kInfinity;
      if (!isHeldByLatch(replay, i, k + 1)) balance.see(outside(needed[i], least, most), motion.time[k], joint.name);

      const double speed = (position - motion.objectPositions(k, i)) / motion.step(k);
      drift.see(outside(speed, std::min(before[i], after[i]), std::max(before[i], after[i])), motion.time[k],
                joint.name);
    }
  }
}

}  // namespace ocs2_locomanip
