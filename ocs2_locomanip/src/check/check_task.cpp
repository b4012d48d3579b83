// What the scene asks for: its start, its rules, its goal, and a robot that stands still at the end.

#include <algorithm>

#include "check_families.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxStartError = 0.01;    // m or rad
constexpr double kMaxStartSpeed = 0.01;    // m/s or rad/s
constexpr double kMaxEndMomentum = 0.05;   // for each kg of the robot
constexpr double kMaxEndJointSpeed = 0.3;  // rad/s
constexpr double kRestingSpeed = 0.1;      // rad/s or m/s, below which an object counts as at rest

void checkStart(const Replay& replay, Findings& findings) {
  const Scene& scene = replay.scene;
  const Motion& motion = replay.motion;
  Worst& pose = findings.add("start off the scene's", kMaxStartError, "m or rad");
  Worst& speed = findings.add("speed at the start", kMaxStartSpeed, "m/s or rad/s");

  const InitialState start = scene.initial ? *scene.initial : replay.mechanics.standingStart();
  Vector6 baseError = motion.base.row(0).transpose() - start.base;
  baseError[3] = std::remainder(baseError[3], 2 * static_cast<double>(EIGEN_PI));
  pose.see(baseError.head<3>().norm(), 0.0, "base position");
  pose.see(baseError.tail<3>().norm(), 0.0, "base orientation");
  speed.see((motion.momentum.row(0).transpose() - start.momentum).norm() / replay.mechanics.robot.mass(), 0.0, "robot");
  for (int i = 0; i < count(scene.robot.joints); ++i) {
    pose.see(std::abs(motion.joints(0, i) - start.joints[i]), 0.0, scene.robot.joints[i]);
  }
  for (int i = 0; i < count(scene.object.joints); ++i) {
    const ObjectJoint& joint = scene.object.joints[i];
    pose.see(std::abs(motion.objectPositions(0, i) - start.objectPositions[i]), 0.0, joint.name);
    speed.see(std::abs(motion.objectVelocities(0, i) - start.objectVelocities[i]), 0.0, joint.name);
  }
  if (!scene.initial) return;
  Worst& held = findings.addRule("contact at the start off the scene's");
  for (int e = 0; e < replay.limbCount(); ++e) {
    const int first = motion.contacts(0, e);
    const bool steps = start.contacts[e] == kGround && first == kOpen;
    held.see(first != start.contacts[e] && !steps, 0.0, scene.robot.limbs[e].name);
  }
}

void checkWhoTouches(const Replay& replay, Findings& findings) {
  const Scene& scene = replay.scene;
  const Motion& motion = replay.motion;
  const std::vector<int>& barredLimbs = scene.rules.barredLimbs;
  Worst& barred = findings.addRule("barred limb on the object");
  Worst& unable = findings.addRule("contact that the limb cannot make");
  Worst& crowded = findings.addRule("two limbs on one point");
  for (int k = 0; k < motion.intervals(); ++k) {
    for (int e = 0; e < replay.limbCount(); ++e) {
      const Limb& limb = scene.robot.limbs[e];
      const int contact = motion.contacts(k, e);
      unable.see(contact == kGround && !limb.foot, motion.time[k], limb.name);
      if (contact <= kOpen) continue;
      const ObjectContact& place = scene.object.contacts[contact - 1];
      barred.see(std::count(barredLimbs.begin(), barredLimbs.end(), e) > 0, motion.time[k], limb.name);
      unable.see(place.prehensile && !limb.prehensile, motion.time[k], limb.name);
      crowded.see(!place.isSurface() && (motion.contacts.row(k).array() == contact).count() > 1, motion.time[k],
                  place.name);
    }
  }
}

void checkSwitches(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  const auto isHeld = [&](int interval) { return motion.contacts.row(interval).maxCoeff() > kOpen; };
  if (replay.scene.rules.keepContact) {
    Worst& dropped = findings.addRule("object let go");
    for (int k = 1; k < motion.intervals(); ++k) dropped.see(isHeld(k - 1) && !isHeld(k), motion.time[k]);
  }
  if (replay.scene.rules.touchOnlyAtRest) {
    Worst& caught = findings.add("free object's speed when touched", kRestingSpeed, "rad/s or m/s");
    for (int k = 1; k < motion.intervals(); ++k) {
      if (isHeld(k - 1) || !isHeld(k)) continue;
      caught.see(motion.objectVelocities.row(k).lpNorm<Eigen::Infinity>(), motion.time[k]);
    }
  }
}

void checkStandsStill(const Replay& replay, Findings& findings) {
  const RobotDescription& robot = replay.scene.robot;
  const Motion& motion = replay.motion;
  const int last = motion.intervals();
  const double end = motion.time[last];
  Worst& lifted = findings.addRule("foot in the air at the end");
  for (int e = 0; e < replay.limbCount(); ++e) {
    lifted.see(robot.limbs[e].foot && motion.contacts(last - 1, e) == kOpen, end, robot.limbs[e].name);
  }
  findings.add("momentum at the end", kMaxEndMomentum, "m/s or m2/s")
      .see(motion.momentum.row(last).norm() / replay.mechanics.robot.mass(), end);
  Worst& speed = findings.add("joint speed at the end", kMaxEndJointSpeed, "rad/s or m/s");
  for (int i = 0; i < count(robot.joints); ++i) {
    speed.see(std::abs(motion.joints(last, i) - motion.joints(last - 1, i)) / motion.step(last - 1), end,
              robot.joints[i]);
  }
}

void checkGoal(const Replay& replay, Findings& findings) {
  const Goal& goal = replay.scene.goal;
  const Motion& motion = replay.motion;
  const int last = motion.intervals();
  if (goal.base) {
    findings.add("base from goal", goal.baseTolerance, "m")
        .see((motion.base.row(last).head<2>().transpose() - *goal.base).norm(), motion.time[last]);
  }
  if (goal.object.empty()) return;
  Worst& missed = findings.add("object from goal", goal.objectTolerance, "rad or m");
  for (int i = 0; i < count(replay.scene.object.joints); ++i) {
    const auto target = goal.object.find(replay.scene.object.joints[i].name);
    if (target == goal.object.end()) continue;
    missed.see(std::abs(motion.objectPositions(last, i) - target->second), motion.time[last], target->first);
  }
}

}  // namespace

void checkTask(const Replay& replay, Findings& findings) {
  for (const auto part : {checkStart, checkWhoTouches, checkSwitches, checkStandsStill, checkGoal}) {
    part(replay, findings);
  }
}

}  // namespace ocs2_locomanip
