#include "start_conditions.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/grasp_error.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/latches.hpp"
#include "ocs2_locomanip/ocp/terms/collision_avoidance.hpp"

namespace ocs2_locomanip {
namespace {

// The tolerances are those within which the terms leave a plan's own states.
constexpr double kContactTolerance = 0.003, kOverlapTolerance = 0.01, kEdgeTolerance = 0.01;  // m
constexpr double kLimitTolerance = 0.01;                                                      // rad or m
constexpr double kLatchDoubt = 0.03;    // rad or m: an estimate this near to a latch is taken to be caught
constexpr double kStandingShare = 0.3;  // of a foothold's margins, for a foot that is there already
constexpr double kMetresPerRadian = 0.2;
constexpr double kGap = 0.005, kEdgeGap = 0.015;                 // m
constexpr double kLimitGap = 0.02;                               // rad
constexpr double kLeastFacing = 0.1, kFacingTolerance = 0.15;    // cosines from the normal
constexpr double kFingerGive = 0.025, kFingerTolerance = 0.005;  // m
constexpr double kMaxTilt = 0.5;                                 // rad

}  // namespace

StartConditions::StartConditions(const Model& model, const InitialState& estimate)
    : model_(model), contacts_(estimate.contacts), now_(model), proximity_(model), row_(2 * model.layout.stateSize) {
  for (const Latch& latch : model.scene.object.latches) {
    if (isCaught(latch, estimate.objectPositions.data(), kLatchDoubt)) caught_.push_back(latch);
  }
  for (int contact : contacts_) {
    touchedBodies_.push_back(contact > kOpen ? model.contactFrame(contact).joint : ProximityQuery::kUntouched);
  }
}

Row& StartConditions::newRow() {
  row_.clear();
  return row_;
}

void StartConditions::require(double error, double tolerance, const char* name) {
  equalities.append(row_, error);
  violation.note(std::abs(error) / tolerance, name);
}

void StartConditions::keepPositive(double room, double margin, double tolerance, const char* name) {
  inequalities.append(row_, room - margin);
  violation.note(-room / tolerance, name);
}

void StartConditions::addFoot(int limb) {
  const Vector3& foot = now_.tips[limb].position;
  now_.addRobotMotion(newRow(), 0, model_.tips[limb].joint, foot, Vector3::UnitZ());
  const Vector3 sole = foot - model_.limb(limb).radius * Vector3::UnitZ();
  const double level = levelOf(model_.scene.steps, sole);
  require(sole.z() - level, kContactTolerance, "a foot off the floor");
  for (int axis = 0; axis < 2 && model_.limb(limb).hasSole(); ++axis) {
    const Vector3 up = now_.tips[limb].rotation.col(2);
    now_.addTipTurn(newRow(), 0, limb, kMetresPerRadian * up.cross(Vector3::Unit(axis)));
    require(kMetresPerRadian * up[axis], kContactTolerance, "a sole that is not flat on the floor");
  }
  const Room room = footholdRoom(model_.scene.steps, sole.head<2>(), level, kStandingShare);
  if (std::isinf(room.value)) return;
  now_.addRobotMotion(newRow(), 0, model_.tips[limb].joint, foot, {room.direction.x(), room.direction.y(), 0.0});
  keepPositive(room.value, kGap, kContactTolerance, "a foot at the edge of a step");
}

void StartConditions::addHold(int limb, int contact) {
  const ObjectContact& place = model_.contact(contact);
  const Pose frame = now_.contactPose(contact);
  const Vector3 offset = frame.toLocal(now_.tips[limb].position) - model_.standOff(limb, contact) * Vector3::UnitZ();
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == 2 || place.halfSize[axis] == 0.0) {
      now_.addRelativeMotion(newRow(), 0, limb, contact, frame.rotation.col(axis));
      require(offset[axis], kContactTolerance, "a limb off the contact that it holds");
      continue;
    }
    const double half = place.halfSize[axis];
    for (double side : {-1.0, 1.0}) {
      now_.addRelativeMotion(newRow(), 0, limb, contact, -side * frame.rotation.col(axis));
      keepPositive(half - side * offset[axis], std::min(kEdgeGap, half / 2), kEdgeTolerance,
                   "a limb past the edge of the surface that it pushes");
    }
  }
  if (!place.prehensile) return addPush(limb, contact, frame);
  const GraspError turn = graspError(frame.rotation, now_.tips[limb].rotation);
  for (int axis = 0; axis < 3; ++axis) {
    now_.addRelativeTurn(newRow(), 0, limb, contact, kMetresPerRadian * turn.jacobian.row(axis));
    require(kMetresPerRadian * turn.value[axis], kContactTolerance, "a gripper turned from its grasp");
  }
}

void StartConditions::addPush(int limb, int contact, const Pose& frame) {
  if (model_.limb(limb).foot) return;
  const Vector3 backward = now_.tips[limb].rotation.col(2), normal = frame.rotation.col(2);
  now_.addRelativeTurn(newRow(), 0, limb, contact, backward.cross(normal));
  keepPositive(backward.dot(normal), kLeastFacing, kFacingTolerance, "a limb facing away from the surface");
  for (const Vector3& local : model_.collision.fingertips[limb]) {
    const Vector3 point = now_.tips[limb] * local;
    now_.addRobotMotion(newRow(), 0, model_.tips[limb].joint, point, normal);
    now_.addObjectMotion(row_, 0, model_.contactFrame(contact).joint, point, -normal);
    keepPositive(normal.dot(point - frame.position) + kFingerGive, kGap, kFingerTolerance, "fingers in the surface");
  }
}

void StartConditions::addLimits(const Joint& joint, int index, double margin, const char* name) {
  for (const auto& [side, limit] : {std::pair(1.0, joint.lower), std::pair(-1.0, joint.upper)}) {
    if (std::isinf(limit)) continue;
    newRow().add(Layout::position + index, side);
    keepPositive(side * (now_.positions[index] - limit), std::min(margin, (joint.upper - joint.lower) / 20),
                 kLimitTolerance, name);
  }
}

void StartConditions::update(const Vector& q) {
  equalities.clear();
  inequalities.clear();
  violation = {};
  now_.update(q.data());
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (contacts_[limb] == kGround) addFoot(limb);
    if (contacts_[limb] > kOpen) addHold(limb, contacts_[limb]);
  }
  Joint tilt;
  tilt.lower = -(tilt.upper = kMaxTilt);
  for (int i : {kBaseBody - 1, kBaseBody}) addLimits(tilt, i, kLimitGap, "the base tilted too far");
  for (int i = kBaseJoints; i < model_.robot.size(); ++i) {
    addLimits(model_.robot.joints[i], i, kLimitGap, "a joint past its limit");
  }
  for (int i = 0; i < model_.object.size(); ++i) {
    addLimits(model_.object.joints[i], model_.robot.size() + i, 0.0, "the object past its limit");
  }
  for (const Latch& latch : caught_) {
    newRow().add(model_.layout.objectPosition + latch.joint, 1.0);
    equalities.append(row_, q[model_.robot.size() + latch.joint] - latch.position);
  }
  for (const Proximity& pair : proximity_.find(now_.robot, now_.object, touchedBodies_)) {
    addDistanceGradient(now_, pair, newRow());
    keepPositive(pair.distance, kGap, kOverlapTolerance, describe(pair.kind));
  }
}

}  // namespace ocs2_locomanip
