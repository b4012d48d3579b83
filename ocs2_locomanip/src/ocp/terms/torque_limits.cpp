#include "ocs2_locomanip/ocp/terms/torque_limits.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kTorqueBarrier{0.15, 10.0};  // in shares of the limit
constexpr double kFingerLever = 0.035;  // m: a hand pushes with a finger, about this far from its contact point
constexpr double kTorqueTolerance = 0.03;

bool loads(const PreComputation& pre, int limb, int joint) {
  return pre.contact(limb) != kOpen && pre.model.robot.moves(joint, pre.model.tips[limb].joint);
}

/// The arm that has this joint to itself and pushes the object, or -1.
int pushingHand(const PreComputation& pre, int joint) {
  for (int limb = 0; limb < pre.model.limbCount() && !pre.model.isShared(joint); ++limb) {
    if (!pre.model.limb(limb).foot && !pre.grasps(limb) && loads(pre, limb, joint)) return limb;
  }
  return -1;
}

double staticTorque(const PreComputation& pre, int joint) {
  const Kinematics& robot = pre.now.robot;
  double torque = kGravity * robot.subtreeMass(joint) * robot.linear(joint, robot.subtreeCentre(joint)).z();
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    if (!loads(pre, limb, joint)) continue;
    torque -= robot.linear(joint, pre.now.tips[limb].position).dot(pre.force(limb)) +
              robot.angular(joint).dot(pre.torque(limb));
  }
  return torque;
}

void addGradient(const PreComputation& pre, int joint, double scale, Row& row) {
  const Tree& tree = pre.model.robot;
  const Kinematics& robot = pre.now.robot;
  for (int by = 0; by < tree.size(); ++by) {
    if (!tree.moves(by, joint) && !tree.moves(joint, by)) continue;
    const int carried = std::max(by, joint);  // only what both joints move
    const double weight = kGravity * robot.subtreeMass(carried);
    double change = weight * robot.linearDerivative(joint, by, robot.subtreeCentre(carried)).z();
    for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
      if (!loads(pre, limb, carried)) continue;
      change -= robot.linearDerivative(joint, by, pre.now.tips[limb].position).dot(pre.force(limb));
      if (by < joint) change -= robot.angular(by).cross(robot.angular(joint)).dot(pre.torque(limb));
    }
    row.add(Layout::position + by, scale * change);
  }
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    if (!loads(pre, limb, joint)) continue;
    const Vector3 linear = robot.linear(joint, pre.now.tips[limb].position);
    for (int i = 0; i < 3; ++i) {
      row.add(pre.wrenchColumn(limb) + i, -scale * linear[i]);
      if (pre.bearsTorque(limb)) row.add(pre.wrenchColumn(limb) + 3 + i, -scale * robot.angular(joint)[i]);
    }
  }
}

}  // namespace

void TorqueLimits::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int joint = kBaseJoints; joint < pre.layout.robotSize; ++joint) {
    const double limit = pre.model.robot.joints[joint].maxEffort, torque = staticTorque(pre, joint);
    const int hand = pushingHand(pre, joint);
    const double push = hand < 0 ? 0.0 : std::sqrt(pre.force(hand).squaredNorm() + 1.0);  // rounded at zero
    const double room = 1 - (std::abs(torque) + kFingerLever * push) / limit;
    if (!kTorqueBarrier.isActive(room)) continue;
    Row& row = stage.newRow();
    addGradient(pre, joint, (torque > 0.0 ? -1.0 : 1.0) / limit, row);
    for (int i = 0; i < 3 && hand >= 0; ++i)
      row.add(pre.wrenchColumn(hand) + i, -kFingerLever / limit * pre.force(hand)[i] / push);
    stage.addCost(row, kTorqueBarrier(room, pre.dt));
    stage.violation.note(-room / kTorqueTolerance, "joint torque limit");
  }
}

}  // namespace ocs2_locomanip
