// The belief between sightings: its prediction, and what the limbs feel.
#include "ocs2_locomanip/estimation/scene_belief.hpp"

#include <cmath>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

// Deviations at first, in m and rad.
constexpr double kPlaceDeviation = 0.015, kFloorDeviation = 0.006, kShiftDeviation = 0.012;
constexpr double kGripAlong = 0.025, kGripAcross = 0.012, kGripTurn = 0.2;
// Random walks, as deviations after one second, or one metre walked. The scene's is the odometry's drift.
constexpr double kPlaceWalk = 0.0015, kPlaceWalkPerMetre = 0.007, kYawWalk = 0.0015, kFloorWalk = 0.001;
constexpr double kGripWalk = 0.002, kGripTurnWalk = 0.05;  // a load twists the fingers
constexpr double kDrivenSpeedWalk = 1.5, kFreeSpeedWalk = 0.6, kRestingSpeedWalk = 0.1;
// Of one period's measurement. A limb's errors last for many periods, so these are several times their size.
constexpr double kHandError = 0.006, kHandTurnError = 0.05, kPushError = 0.01, kSightedPushError = 0.06,
                 kJointError = 0.01;
constexpr double kSlipError = 0.4;  // m/s

constexpr double kFurthestShift = 0.12;     // m, of a grasp from its modelled place on the object
constexpr double kObjectAtRest = 0.02;      // rad/s or m/s
constexpr double kStopSlack = 0.1;          // rad or m, past a stop that nothing presses the joint on
constexpr double kUnseen = 0.35;            // s without a sighting, after which a push is the better witness
constexpr double kPushRange = 0.06;         // m, from a contact, within which a limb can be what pushes it
constexpr double kFingerRadius = 0.005;     // m, at its end
constexpr double kPressingShare = 0.02;     // of the robot's weight: more than the drives' friction can feign
constexpr double kLongestPrediction = 0.1;  // s

int gripperCount(const Scene& scene) {
  int grippers = 0;
  for (const Limb& limb : scene.robot.limbs) grippers += limb.prehensile;
  return grippers;
}

}  // namespace

SceneBelief::SceneBelief(const Scene& scene, const Vector3& placement, const Vector& positions, Fingertips fingertips,
                         int doubtfulJoint)
    : model_(std::make_unique<const Model>(scene, Model::Scope::kMechanisms)),
      asFelt_(std::make_unique<Model>(scene, Model::Scope::kMechanisms)),
      fingertips_(std::move(fingertips)),
      doubtfulJoint_(doubtfulJoint),
      joints_(model_->object.size()),
      grips_(model_->limbCount()),
      filter_(kJoints + 2 * joints_ + 6 * gripperCount(scene)),
      trial_(filter_),
      step_(*asFelt_),
      object_(model_->object),
      felt_(*model_),
      point_(filter_.mean),
      jointScratch_(Vector::Zero(joints_)),
      atRest_(jointScratch_),
      past_(kMemory),
      sightedAt_(scene.object.contacts.size(), -kInfinity) {
  if (positions.size() != joints_ || doubtfulJoint >= joints_ || !positions.allFinite() || !placement.allFinite()) {
    throw std::invalid_argument(
        "a belief needs a finite placement, and a finite position for each joint of the object");
  }
  for (const Latch& latch : scene.object.latches) {
    Joint& key = asFelt_->object.joints[latch.key];
    (latch.release > 0.0 ? key.upper : key.lower) *= kKeyOvertravel;
  }
  for (int i = 0; i < joints_; ++i) {  // an estimate that is clipped at a stop is biased, and the placement would pay
    const JointResistance& law = scene.object.joints[i].resistance;
    Joint& joint = asFelt_->object.joints[i];
    const bool isSprung = law.stiffness > 0.0 || law.recoil > 0.0;
    if (!isSprung && !scene.object.counterbalanced && std::abs(joint.axis.z()) < 1.0) continue;  // it may lie on either
    const double slack = kStopSlack * std::min(1.0, joint.upper - joint.lower);
    if (!isSprung || law.rest > joint.lower + slack) joint.lower -= slack;
    if (!isSprung || law.rest < joint.upper - slack) joint.upper += slack;
  }
  if (doubtfulJoint >= 0) {
    Joint& joint = asFelt_->object.joints[doubtfulJoint];
    const double start = scene.object.joints[doubtfulJoint].start, range = joint.upper - joint.lower;
    joint.lower = start - range;
    joint.upper = start + range;
  }
  gradients_.fill(point_);
  for (int i = 0; i < 3; ++i) {
    filter_.reset(i, placement[i], kPlaceDeviation);
    filter_.reset(kShift + i, 0.0, kShiftDeviation);
  }
  filter_.reset(kFloor, 0.0, kFloorDeviation);
  filter_.mean.segment(kJoints, joints_) = positions;
  for (int limb = 0, index = kJoints + 2 * joints_; limb < model_->limbCount(); ++limb) {
    if (model_->limb(limb).prehensile) grips_[limb].index = std::exchange(index, index + 6);
  }
}

Pose SceneBelief::modelledPose(int contact, const double* positions) {
  object_.update(positions);
  return object_.pose(model_->contactFrame(contact));
}

Pose SceneBelief::contactPose(int contact, const double* positions) {
  point_ = filter_.mean;
  point_.segment(kJoints, joints_) = Vector::Map(positions, joints_);
  return linearise(contact, point_, 0.0);
}

// The contact's pose `age` seconds ago for these states. Leaves the gradients of its twist in `gradients_`.
Pose SceneBelief::linearise(int contact, const Vector& mean, double age) {
  jointScratch_ = mean.segment(kJoints, joints_) - age * mean.segment(kJoints + joints_, joints_);
  const Pose local = modelledPose(contact, jointScratch_.data());
  const Pose origin = toPose(mean.head<3>());
  Pose pose = origin * local;
  const Matrix3 byShift = model_->contact(contact).isSurface() ? Matrix3::Zero() : pose.rotation;
  pose.position += mean[kFloor] * Vector3::UnitZ() + byShift * mean.segment<3>(kShift);

  for (Vector& gradient : gradients_) gradient.setZero();
  const auto set = [&](int state, const Vector3& linear, const Vector3& angular) {
    for (int i = 0; i < 3; ++i) {
      gradients_[i][state] = linear[i];
      gradients_[3 + i][state] = angular[i];
    }
  };
  for (int i = 0; i < 3; ++i) {
    set(i < 2 ? i : kFloor, Vector3::Unit(i), Vector3::Zero());
    set(kShift + i, byShift.col(i), Vector3::Zero());
  }
  set(kYaw, Vector3::UnitZ().cross(pose.position - origin.position), Vector3::UnitZ());
  for (int joint : model_->object.joints[model_->contactFrame(contact).joint].chain) {
    const Vector3 linear = origin.rotation * object_.linear(joint, local.position);
    const Vector3 angular = origin.rotation * object_.angular(joint);
    set(kJoints + joint, linear, angular);
    set(kJoints + joints_ + joint, -age * linear, -age * angular);
  }
  return pose;
}

// Takes in a pose that lies `error` from the one of `linearise`. Returns its squared Mahalanobis distance.
double SceneBelief::correctPose(const Vector6& error, const Vector6& deviations, const Vector& linearisedAt,
                                Kalman& filter) {
  double surprise = 0.0;
  for (int i = 0; i < 6; ++i) {
    surprise += filter.correct(gradients_[i], error[i] - gradients_[i].dot(filter.mean - linearisedAt), deviations[i]);
  }
  return surprise;
}

void SceneBelief::predict(const Measurement& measured, bool isHeld, bool isTouched, double dt) {
  auto q = filter_.mean.segment(kJoints, joints_), v = filter_.mean.segment(kJoints + joints_, joints_);
  if (!isHeld) {
    step_.coast(q.data(), v.data(), dt, jointScratch_.data());
    if (jointScratch_.allFinite()) v = jointScratch_;
  }
  q += dt * v;
  keepWithinStops();
  // Until it is touched the object is where the scene has it, or nothing could tell its joints from the placement.
  const bool moves = !isWithin(v, kObjectAtRest);
  const double walk = isTouched ? kDrivenSpeedWalk : !wasTouched_ ? 0.0 : moves ? kFreeSpeedWalk : kRestingSpeedWalk;
  for (int i = 0; i < joints_; ++i) {
    filter_.couple(kJoints + i, kJoints + joints_ + i, dt);
    filter_.addNoise(kJoints + joints_ + i, dt * walk * walk);
  }

  const double walked = dt * measured.v.head<2>().norm();
  for (int i = 0; i < 2; ++i) {
    filter_.addNoise(i, dt * kPlaceWalk * kPlaceWalk + walked * kPlaceWalkPerMetre * kPlaceWalkPerMetre);
  }
  const Vector3 aboutRobot(measured.q[1] - filter_.mean[1], filter_.mean[0] - measured.q[0], 1.0);
  filter_.covariance.topLeftCorner<3, 3>() += dt * kYawWalk * kYawWalk * (aboutRobot * aboutRobot.transpose()).eval();
  filter_.addNoise(kFloor, dt * kFloorWalk * kFloorWalk);
  for (const Grip& grip : grips_) {
    for (int i = 0; i < 6 && grip.index >= 0; ++i)
      filter_.addNoise(grip.index + i, dt * std::pow(i < 3 ? kGripWalk : kGripTurnWalk, 2));
  }
}

// A gripper keeps the pose on the object in which it closed.
void SceneBelief::feelGrasp(int limb, int contact, const Pose& tip) {
  Grip& grip = grips_[limb];
  if (std::exchange(grip.contact, contact) != contact) {
    for (int i = 0; i < 6; ++i)
      filter_.reset(grip.index + i, 0.0, i == 0 ? kGripAlong : i < 3 ? kGripAcross : kGripTurn);
  }
  point_ = filter_.mean;
  const Pose pose = linearise(contact, point_, 0.0);
  const Vector6 held = turned(pose.rotation, point_.segment<6>(grip.index));
  Pose target = tip;
  if (pose.rotation.col(0).dot(tip.rotation.col(0)) < 0.0) target.rotation.leftCols<2>() *= -1.0;  // either way up
  for (int i = 0; i < 3; ++i) {
    gradients_[i].segment<3>(grip.index) = gradients_[3 + i].segment<3>(grip.index + 3) = pose.rotation.row(i);
  }
  Vector6 deviations;
  deviations << Vector3::Constant(kHandError), Vector3::Constant(kHandTurnError);
  correctPose(poseError(target, moved(pose, held)), deviations, point_, filter_);
}

double SceneBelief::lead(int limb, int contact, const Pose& tip, const Vector3& normal) const {
  const ObjectContact& place = model_->contact(contact);
  if (place.prehensile) return 0.0;
  const double radius = model_->limb(limb).radius;
  const Vector3 finger = place.isSurface() ? Vector3::Zero() : loneFinger(fingertips_, limb);
  // Beside a lone finger there is nothing to touch a point with.
  return finger.isZero() ? fingerLead(fingertips_, limb, radius, tip, normal)
                         : kFingerRadius - normal.dot(tip.rotation * finger) - radius;
}

bool SceneBelief::presses(int contact, const Vector3& force) {
  const Vector3 normal = toPose(placement()).rotation * modelledPose(contact, positions().data()).rotation.col(2);
  return force.dot(normal) > kPressingShare * model_->mass * kGravity;
}

// The surface cannot lie behind the tip, and lies at it and moves with it while the tip feels a force.
void SceneBelief::feelPush(int limb, int contact, const Measurement& measured, const Vector3& force, double deviation) {
  const Pose tip = measured.tip(limb);
  const bool isPressing = presses(contact, force);
  const Pose pose = linearise(contact, filter_.mean, 0.0);
  const Vector3 local = pose.toLocal(tip.position), normal = pose.rotation.col(2);
  const double gap = local.z() - model_->standOff(limb, contact) - lead(limb, contact, tip, normal);
  const double beside = (local.head<2>().cwiseAbs() - model_->contact(contact).halfSize).maxCoeff();
  if (beside > kPushRange || gap < -2 * kPushRange || gap > (isPressing ? kPushRange : 0.0)) return;
  const auto along = [&](const Vector3& direction) {  // the gradient of the surface's point at the tip
    const Vector3 byTurn = (tip.position - pose.position).cross(direction);
    point_.setZero();
    for (int i = 0; i < 3; ++i) point_ += direction[i] * gradients_[i] + byTurn[i] * gradients_[3 + i];
  };
  along(normal);
  filter_.correct(point_, gap, deviation);

  const Vector3 velocity = measured.kinematics.velocity(model_->tips[limb].joint, tip.position, measured.v.data());
  for (int axis = 0; axis < 2 && isPressing; ++axis) {
    along(pose.rotation.col(axis));
    jointScratch_ = point_.segment(kJoints, joints_);
    point_.setZero();
    point_.segment(kJoints + joints_, joints_) = jointScratch_;
    filter_.correct(point_, pose.rotation.col(axis).dot(velocity) - point_.dot(filter_.mean), kSlipError);
  }
}

void SceneBelief::takePositions(const Vector& measured) {
  for (int i = 0; i < joints_; ++i) {
    const double error = measured[i] - filter_.mean[kJoints + i];
    filter_.addNoise(kJoints + i, std::abs(error) > 5 * kJointError ? error * error : 1e-3 * kJointError * kJointError);
    point_.setZero();
    point_[kJoints + i] = 1.0;
    filter_.correct(point_, error, kJointError);
  }
}

// What a measurement moved along with a joint goes back with it. Otherwise the same surprise would return in each
// period, and drive the placement away.
void SceneBelief::confineCorrection() {
  for (int i = 0; i < joints_; ++i) {
    filter_.confine(kJoints + i, asFelt_->object.joints[i].lower, asFelt_->object.joints[i].upper);
  }
  for (int i = 0; i < 3; ++i) filter_.confine(kShift + i, -kFurthestShift, kFurthestShift);
  keepWithinStops();
}

void SceneBelief::keepWithinStops() {
  for (int i = 0; i < joints_; ++i) {
    double &q = filter_.mean[kJoints + i], &v = filter_.mean[kJoints + joints_ + i];
    const double within = std::clamp(q, asFelt_->object.joints[i].lower, asFelt_->object.joints[i].upper);
    if ((q - within) * v > 0.0) v = 0.0;
    q = within;
  }
}

void SceneBelief::update(const RobotState& state, const Measurement& measured, const ForceObserver& forces,
                         const std::vector<int>& touches) {
  if (measured.time < time_) {  // the robot's clock has started over
    std::fill(past_.begin(), past_.end(), Past());
    std::fill(sightedAt_.begin(), sightedAt_.end(), -kInfinity);
    lastSighted_ = time_ = -kInfinity;
  }
  const double dt = std::min(measured.time - std::exchange(time_, measured.time), kLongestPrediction);
  past_[newest_ = (newest_ + 1) % kMemory] = {time_, measured.kinematics.pose(kBaseBody)};
  if (dt <= 0.0) return;

  const auto grasps = [&](int limb) { return touches[limb] > kOpen && model_->contact(touches[limb]).prehensile; };
  const auto holds = [&](int limb) { return grasps(limb) && grips_[limb].index >= 0 && hasBit(state.holding, limb); };
  const auto pushes = [&](int limb) { return touches[limb] > kOpen && !grasps(limb); };
  bool isGrasped = false, isPressed = false;
  std::uint32_t touching = 0;
  for (int limb = 0; limb < model_->limbCount(); ++limb) {
    isGrasped |= holds(limb);
    isPressed |= pushes(limb) && presses(touches[limb], forces.wrench(limb).head<3>());
    if (holds(limb) || pushes(limb)) touching |= 1U << limb;
  }
  wasTouched_ |= touching != 0;
  predict(measured, isGrasped || isPressed, touching != 0, dt);

  // Where the joints are known otherwise, the error in a finger's shape would all go to the placement.
  const bool isMeasured = state.objectPositions.size() == joints_;
  const double pushError = isMeasured || time_ - lastSighted_ <= kUnseen ? kSightedPushError : kPushError;
  for (int limb = 0; limb < model_->limbCount(); ++limb) {
    if (!holds(limb)) grips_[limb].contact = kOpen;
    if (holds(limb)) feelGrasp(limb, touches[limb], measured.tip(limb));
    if (pushes(limb)) feelPush(limb, touches[limb], measured, forces.wrench(limb).head<3>(), pushError);
  }
  if (isMeasured) takePositions(state.objectPositions);
  confineCorrection();
  feelResistance(measured, forces, touches, touching, isGrasped, dt);
}

void SceneBelief::feelResistance(const Measurement& measured, const ForceObserver& forces,
                                 const std::vector<int>& touches, std::uint32_t touching, bool isGrasped, double dt) {
  const Pose toScene = inverse(toPose(placement()));
  object_.update(positions().data());
  jointScratch_.setZero();
  for (int limb = 0; limb < model_->limbCount(); ++limb) {
    if (!hasBit(touching, limb)) continue;
    const Vector6 wrench = turned(toScene.rotation, forces.wrench(limb));
    for (int joint : model_->object.joints[model_->contactFrame(touches[limb]).joint].chain) {
      jointScratch_[joint] -= object_.linear(joint, toScene * measured.tip(limb).position).dot(wrench.head<3>()) +
                              object_.angular(joint).dot(wrench.tail<3>());
    }
  }
  felt_.update(positions(), velocities(), jointScratch_, touching != 0, isGrasped, dt);

  const auto [mass, spring, drag] = felt();
  const ObjectDescription& described = model_->scene.object;
  for (int i = 0; i < joints_; ++i) {
    JointResistance& law = asFelt_->scene.object.joints[i].resistance = described.joints[i].resistance;
    for (double* term : {&law.stiffness, &law.recoil}) *term *= spring / mass;
    for (double* term : {&law.damping, &law.friction}) *term *= drag / mass;
  }
  for (int i = 0; i < count(described.groundFriction); ++i) {
    asFelt_->scene.object.groundFriction[i].force = described.groundFriction[i].force * drag / mass;
  }
}

bool SceneBelief::wouldMoveOff() {
  constexpr double kMoment = 1.0, kNoticeable = 0.08;  // s; rad or m
  step_.coast(positions().data(), atRest_.data(), kMoment, jointScratch_.data());
  return !isWithin(kMoment * jointScratch_, kNoticeable);
}

}  // namespace ocs2_locomanip
