#include "ocs2_locomanip/ocp/terms/collision_avoidance.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kClearanceWeight = 10.0;
constexpr double kOverlapTolerance = 0.01;  // m; the spheres' overshoot absorbs most of it
constexpr double kBerthWeight = 1500.0;     // for each square metre and second: a narrow passage stays affordable

/// The extra clearance is not asked of a limb toward the object that it works on.
bool wantsBerth(const PreComputation& pre, const Proximity& pair) {
  if (pre.model.collision.clearance == 0.0) return false;
  if (pair.kind != Proximity::Kind::kRobotObject) return pair.kind == Proximity::Kind::kRobotWorld;
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const bool isOfLimb =
        !pre.model.isShared(pair.firstBody) && pre.model.robot.moves(pair.firstBody, pre.model.tips[limb].joint);
    if (isOfLimb && pre.schedule->at(pre.k, limb).near != kOpen) return false;
  }
  return true;
}

/// Joints that move both bodies do not change their distance.
void addSelfMotion(const Configuration& now, const Proximity& pair, Row& row) {
  const Tree& tree = now.model->robot;
  const auto add = [&](int body, int other, double sign) {
    for (int joint = body; !tree.moves(joint, other); joint = tree.joints[joint].parent) {
      row.add(Layout::position + joint, sign * pair.normal.dot(now.robot.linear(joint, pair.point)));
    }
  };
  add(pair.firstBody, pair.secondBody, 1.0);
  add(pair.secondBody, pair.firstBody, -1.0);
}

}  // namespace

const char* describe(Proximity::Kind kind) {
  switch (kind) {
    case Proximity::Kind::kRobotWorld:
      return "collision of the robot with an obstacle";
    case Proximity::Kind::kRobotFloor:
      return "collision of the robot with the floor";
    case Proximity::Kind::kRobotObject:
      return "collision of the robot with the object";
    case Proximity::Kind::kRobotRobot:
      return "collision of the robot with itself";
    case Proximity::Kind::kObjectWorld:
      break;
  }
  return "collision of the object with an obstacle";
}

void addDistanceGradient(const Configuration& now, const Proximity& pair, Row& row) {
  if (pair.kind == Proximity::Kind::kRobotRobot) {
    addSelfMotion(now, pair, row);
  } else if (pair.kind == Proximity::Kind::kObjectWorld) {
    now.addObjectMotion(row, 0, pair.firstBody, pair.point, pair.normal);
  } else {
    now.addRobotMotion(row, 0, pair.firstBody, pair.point, pair.normal);
    now.addObjectMotion(row, 0, pair.secondBody, pair.point, -pair.normal);
  }
}

void CollisionAvoidance::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (const Proximity& pair : pre.findProximities()) {
    Row& row = stage.newRow();
    addDistanceGradient(pre.now, pair, row);
    const bool isShortRange = pair.kind == Proximity::Kind::kRobotRobot || pair.kind == Proximity::Kind::kRobotFloor;
    const RelaxedBarrier barrier{isShortRange ? CollisionModel::kSelfRange : CollisionModel::kRange, kClearanceWeight};
    Penalty penalty = barrier(pair.distance, pre.dt);
    if (wantsBerth(pre, pair)) {
      const Penalty berth =
          quadratic(pair.distance - barrier.reach - pre.model.collision.clearance, kBerthWeight * pre.dt);
      penalty = {penalty.value + berth.value, penalty.slope + berth.slope, penalty.curvature + berth.curvature};
    }
    stage.addCost(row, penalty);
    stage.violation.note(-pair.distance / kOverlapTolerance, describe(pair.kind));
  }
}

void CollisionAvoidance::addOverInterval(PreComputation& pre, Stage& stage) const {
  constexpr RelaxedBarrier kBarrier{CollisionModel::kRange / 2, kClearanceWeight};
  for (const Proximity& pair : pre.findNearFreeTips(pre.halfway)) {
    if (!kBarrier.isActive(pair.distance)) continue;
    Row& row = stage.newRow();
    for (int joint : pre.model.robot.joints[pair.firstBody].chain) {
      pre.addHalfway(row, joint, pair.normal.dot(pre.halfway.robot.linear(joint, pair.point)));
    }
    for (int joint = pair.secondBody; joint != kWorld; joint = pre.model.object.joints[joint].parent) {
      pre.addObjectHalfway(row, joint, -pair.normal.dot(pre.halfway.object.linear(joint, pair.point)));
    }
    stage.addCost(row, kBarrier(pair.distance, pre.dt));
    stage.violation.note(-pair.distance / kOverlapTolerance, describe(pair.kind));
  }
}

}  // namespace ocs2_locomanip
