// The URDFs' limits on position, speed and torque. Locked joints count too: their brakes carry the load.

#include <algorithm>

#include "check_families.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxShare = 1.05;  // of a limit on speed or torque

void seePositions(Worst& worst, const Mechanism& mechanism, const Vector& positions, double time) {
  for (int i = 0; i < positions.size(); ++i) {
    const Mechanism::Joint& joint = mechanism.joints()[i];
    worst.see(std::max(joint.lower - positions[i], positions[i] - joint.upper), time, joint.name);
  }
}

/// The joint torques that would hold this knot's pose against gravity and the contact wrenches.
Vector staticTorques(const Replay& replay, int k) {
  Mechanism& robot = replay.mechanics.robot;
  Vector torques = robot.gravityEffort(replay.knots[k].robotConfiguration);
  for (int limb = 0; limb < replay.limbCount(); ++limb) {
    const Vector6 wrench = replay.motion.wrenches.row(k).segment<6>(6 * limb);
    const int body = replay.mechanics.tips[limb].body;
    torques -= robot.jacobian(replay.knots[k].robot, body, replay.tip(k, limb).translation()).transpose() * wrench;
  }
  return torques;
}

}  // namespace

void checkLimits(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  const SceneMechanics& mechanics = replay.mechanics;
  const std::vector<Mechanism::Joint>& joints = mechanics.robot.joints();

  if (replay.scene.rules.jointLimits) {
    Worst& robot = findings.add("joint position past limit", kMaxPastLimit, "rad or m");
    for (int k = 0; k < motion.knots(); ++k) {
      seePositions(robot, mechanics.robot, mechanics.withLockedJoints(motion.joints.row(k)), motion.time[k]);
    }
  }
  Worst& object = findings.add("object position past limit", kMaxPastLimit, "rad or m");
  for (int k = 0; k < motion.knots(); ++k) {
    seePositions(object, mechanics.object, motion.objectPositions.row(k), motion.time[k]);
  }

  Worst& speed = findings.add("joint speed", kMaxShare, "times its limit");
  Worst& torque = findings.add("static joint torque", kMaxShare, "times its limit");
  for (int k = 0; k < motion.intervals(); ++k) {
    const Vector speeds = (motion.joints.row(k + 1) - motion.joints.row(k)) / motion.step(k);
    for (int i = 0; i < speeds.size(); ++i) {
      speed.see(std::abs(speeds[i]) / joints[i].maxSpeed, motion.time[k], joints[i].name);
    }
    const Vector torques = staticTorques(replay, k);
    for (int i = 0; i < torques.size(); ++i) {
      torque.see(std::abs(torques[i]) / joints[i].maxEffort, motion.time[k], joints[i].name);
    }
  }
}

}  // namespace ocs2_locomanip
