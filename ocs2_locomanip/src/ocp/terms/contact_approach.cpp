#include "ocs2_locomanip/ocp/terms/contact_approach.hpp"

#include <cmath>

#include "ocs2_locomanip/model/grasp_error.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kPathWeight = 1e5, kPathTolerance = 0.03;  // m
constexpr double kTurnWeight = 3e3, kTurnTolerance = 0.3;   // rad
constexpr double kSidewaysWeight = 0.05;                    // share of kPathWeight: a push has no bar to thread
constexpr RelaxedBarrier kEdgeBarrier{0.04, 20.0};
constexpr double kEdgeTolerance = 0.01;
constexpr RelaxedBarrier kFacingBarrier{0.6, 8.0};  // on the cosine from the normal
constexpr double kFacingTolerance = 0.15;
constexpr double kFingerGive = 0.025, kFingerTolerance = 0.005;  // m; the final check allows 0.03
constexpr RelaxedBarrier kFingerBarrier{kFingerGive, 10.0};

void addPath(const PreComputation& pre, int limb, const LimbAtKnot& goal, const Pose& frame, Stage& stage) {
  const ObjectContact& place = pre.model.contact(goal.near);
  Vector3 offset = frame.toLocal(pre.now.tips[limb].position);
  offset.z() -= pre.model.standOff(limb, goal.near) + goal.gap;
  const auto add = [&](int axis, double sign, const Penalty& penalty) {
    Row& row = stage.newRow();
    pre.now.addRelativeMotion(row, 0, limb, goal.near, sign * frame.rotation.col(axis));
    stage.addCost(row, penalty);
  };
  for (int axis = 0; axis < 3; ++axis) {
    if (axis < 2 && place.halfSize[axis] > 0.0) {
      const RelaxedBarrier barrier{std::min(kEdgeBarrier.reach, place.halfSize[axis]), kEdgeBarrier.weight};
      const double room = place.halfSize[axis] - std::abs(offset[axis]);
      if (goal.touching == kOpen || !barrier.isActive(room)) continue;
      add(axis, offset[axis] < 0.0 ? 1.0 : -1.0, barrier(room, pre.dt));
      stage.violation.note(-room / kEdgeTolerance, "edge of the surface");
    } else if (goal.touching == kOpen) {
      const double share = axis < 2 && !place.prehensile ? kSidewaysWeight : 1.0;
      add(axis, 1.0, quadratic(offset[axis], share * kPathWeight * pre.dt));
      stage.violation.note(share * std::abs(offset[axis]) / kPathTolerance, "approach to the contact");
    }
  }
}

void addGraspTurn(const PreComputation& pre, int limb, int contact, const Pose& frame, Stage& stage) {
  const GraspError turn = graspError(frame.rotation, pre.now.tips[limb].rotation);
  for (int axis = 0; axis < 3; ++axis) {
    Row& row = stage.newRow();
    pre.now.addRelativeTurn(row, 0, limb, contact, turn.jacobian.row(axis));
    stage.addCost(row, quadratic(turn.value[axis], kTurnWeight * pre.dt));
  }
  stage.violation.note(turn.value.norm() / kTurnTolerance, "approach to the contact");
}

void addFacing(const PreComputation& pre, int limb, int contact, const Pose& frame, Stage& stage) {
  const Vector3 backward = pre.now.tips[limb].rotation.col(2), normal = frame.rotation.col(2);
  const double cosine = backward.dot(normal);
  if (!kFacingBarrier.isActive(cosine)) return;
  Row& row = stage.newRow();
  pre.now.addRelativeTurn(row, 0, limb, contact, backward.cross(normal));
  stage.addCost(row, kFacingBarrier(cosine, pre.dt));
  stage.violation.note(-cosine / kFacingTolerance, "limb facing away from the surface");
}

void addFingertips(const PreComputation& pre, int limb, int contact, const Pose& frame, Stage& stage) {
  const Vector3 normal = frame.rotation.col(2);
  for (const Vector3& local : pre.model.collision.fingertips[limb]) {
    const Vector3 point = pre.now.tips[limb] * local;
    const double room = normal.dot(point - frame.position) + kFingerGive;
    if (!kFingerBarrier.isActive(room)) continue;
    Row& row = stage.newRow();
    pre.now.addRobotMotion(row, 0, pre.model.tips[limb].joint, point, normal);
    pre.now.addObjectMotion(row, 0, pre.model.contactFrame(contact).joint, point, -normal);
    stage.addCost(row, kFingerBarrier(room, pre.dt));
    stage.violation.note(-room / kFingerTolerance, "fingers in the surface");
  }
}

}  // namespace

void ContactApproach::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot& goal = pre.schedule->at(pre.k, limb);
    if (goal.near == kOpen) continue;
    const Pose frame = pre.now.contactPose(goal.near);
    addPath(pre, limb, goal, frame, stage);
    if (!pre.model.contact(goal.near).prehensile) {
      if (!pre.model.limb(limb).foot) addFacing(pre, limb, goal.near, frame, stage);
      addFingertips(pre, limb, goal.near, frame, stage);
    } else if (goal.touching == kOpen) {
      addGraspTurn(pre, limb, goal.near, frame, stage);
    }
  }
}

}  // namespace ocs2_locomanip
