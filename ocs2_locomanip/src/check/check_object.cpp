// The object's equation of motion. Over each step, the change must lie between what the step's two ends imply,
// which holds for any consistent integrator.

#include <algorithm>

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

double outside(double value, double lowest, double highest) { return std::max(lowest - value, value - highest); }

}  // namespace

void checkObject(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  Mechanism& object = replay.mechanics.object;
  if (object.joints().empty()) return;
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
      balance.see(outside(needed[i], least, most), motion.time[k], joint.name);

      const double speed = (position - motion.objectPositions(k, i)) / motion.step(k);
      drift.see(outside(speed, std::min(before[i], after[i]), std::max(before[i], after[i])), motion.time[k],
                joint.name);
    }
  }
}

}  // namespace ocs2_locomanip
