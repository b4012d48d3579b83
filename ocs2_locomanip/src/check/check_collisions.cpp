// Overlaps of the URDFs' collision shapes, at every knot and midway between knots.

#include <algorithm>

#include "check_families.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "overlaps.hpp"

namespace ocs2_locomanip {
namespace {

using Owner = OverlapFinder::Owner;

constexpr double kTipAllowance = 0.03;  // m more that a foot or gripper may overlap what it touches
constexpr double kTipWindow = 0.3;      // s before and after the touch in which that holds
constexpr double kPartingTime = 0.15;   // s: a graze that a plan is handed is not held to a tightened limit

bool touchesObjectAround(const Motion& motion, int limb, int interval) {
  for (const int direction : {-1, 1}) {
    for (int k = interval; k >= 0 && k < motion.intervals(); k += direction) {
      if (std::abs(motion.time[k] - motion.time[interval]) > kTipWindow) break;
      if (motion.contacts(k, limb) > kOpen) return true;
    }
  }
  return false;
}

bool carries(const Mechanism& robot, int ancestor, int body) {
  while (body > ancestor) body = robot.parent(body);
  return body == ancestor;
}

/// Whether the solid is a step, and the foot is over its top and not at its side.
bool treadsOn(const Replay& replay, const Solid& solid, int limb, int knot) {
  const double halfHeight = solid.placement.linear().row(2).cwiseAbs().dot(solid.bounds.sizes()) / 2;
  const Step* step =
      stepAt(replay.scene.steps, solid.placement * solid.bounds.center() + halfHeight * Vector3::UnitZ());
  const Vector3 foot = replay.tip(knot, limb).translation();
  return step != nullptr && foot.z() > step->height &&
         distanceFrom(*step, foot.head<2>()).value < replay.scene.robot.limbs[limb].radius;
}

/// Whether the overlap is that of a limb's last body, fingers included, with what the limb is meant to touch.
bool isTouch(const Replay& replay, const OverlapFinder::Overlap& overlap, int interval) {
  if (overlap.firstOwner != Owner::kRobot) return false;
  for (int limb = 0; limb < replay.limbCount(); ++limb) {
    const int tip = replay.mechanics.tips[limb].body, body = overlap.first->body;
    if (replay.scene.robot.limbs[limb].foot && body == tip) {
      if (overlap.secondOwner == Owner::kFloor) return true;
      if (overlap.secondOwner == Owner::kWorld && (treadsOn(replay, *overlap.second, limb, interval) ||
                                                   treadsOn(replay, *overlap.second, limb, interval + 1))) {
        return true;
      }
    }
    if (overlap.secondOwner == Owner::kObject && carries(replay.mechanics.robot, tip, body) &&
        touchesObjectAround(replay.motion, limb, interval)) {
      return true;
    }
  }
  return false;
}

std::string nameOf(Owner owner, const Solid* solid) {
  if (owner == Owner::kFloor) return "the floor";
  const char* const label = owner == Owner::kRobot ? "robot" : owner == Owner::kObject ? "object" : "obstacle";
  return std::string(label) + " '" + solid->link + "'";
}

}  // namespace

void checkCollisions(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  Worst& penetration = findings.add("penetration", std::min(kMaxPenetration, replay.graze), "m");
  Worst& selfPenetration = findings.add("self-penetration", kMaxPenetration, "m");
  OverlapFinder finder(replay.mechanics);

  // Parts of one machine that overlap from the start, such as a hinge in its wall, do so by design.
  Mechanism &robot = replay.mechanics.robot, &object = replay.mechanics.object;
  Replay::Knot start = replay.knots[0];
  if (replay.scene.initial) {
    const InitialState standing = replay.mechanics.standingStart();
    start.robot = robot.bodyPoses(replay.mechanics.robotConfiguration(standing.base, standing.joints));
    start.object = object.bodyPoses(object.configuration(standing.objectPositions));
  }
  for (const OverlapFinder::Overlap& overlap : finder.find(start.robot, start.object)) {
    if (overlap.secondOwner == Owner::kRobot || overlap.firstOwner == Owner::kObject) finder.excuse(overlap);
  }

  const auto inspect = [&](const BodyPoses& robotPoses, const BodyPoses& objectPoses, int interval, double time) {
    for (const OverlapFinder::Overlap& overlap : finder.find(robotPoses, objectPoses)) {
      Worst& worst = overlap.secondOwner == Owner::kRobot ? selfPenetration : penetration;
      double depth = overlap.depth - (isTouch(replay, overlap, interval) ? kTipAllowance : 0.0);
      if (replay.scene.initial && time < kPartingTime) depth -= kMaxPenetration - worst.limit;
      if (depth <= worst.value) continue;
      worst.see(depth, time,
                nameOf(overlap.firstOwner, overlap.first) + " in " + nameOf(overlap.secondOwner, overlap.second));
    }
  };
  for (int k = 0; k < motion.intervals(); ++k) {
    const Replay::Knot &from = replay.knots[k], &to = replay.knots[k + 1];
    inspect(from.robot, from.object, k, motion.time[k]);
    inspect(robot.bodyPoses(robot.halfway(from.robotConfiguration, to.robotConfiguration)),
            object.bodyPoses(object.halfway(from.objectConfiguration, to.objectConfiguration)), k,
            motion.time[k] + motion.step(k) / 2);
  }
  inspect(replay.knots.back().robot, replay.knots.back().object, motion.intervals() - 1, motion.time.tail<1>()[0]);
}

}  // namespace ocs2_locomanip
