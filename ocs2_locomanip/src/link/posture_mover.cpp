#include "ocs2_locomanip/link/posture_mover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ocs2_locomanip {
namespace {

constexpr double kPostureStiffness = 4.0, kPostureDamping = 0.1;  // strengths per rad, and per rad/s
constexpr double kStrengthLever = 0.25;  // m: times the robot's weight, caps a joint's strength
constexpr double kPostureSpeed = 0.7;    // rad/s, on average
constexpr double kShortestStage = 0.3, kRisingTime = 2.0, kLeaningTime = 1.2, kSinkingTime = 2.5;  // s
constexpr double kLeanShare = 0.1;  // of the standing height, by which one side's legs shorten
// Share of that, by which the soles may seem to part. Swapped legs give all of it, less what the drives yield.
constexpr double kSoleSpread = 0.25;

/// From 0 to 1, with no speed at either end.
double ease(double share) { return 0.5 - 0.5 * std::cos(M_PI * share); }

double timeToCover(const Vector& from, const Vector& to) { return (to - from).cwiseAbs().maxCoeff() / kPostureSpeed; }

}  // namespace

PostureMover::PostureMover(const Model& model, const Crouch& crouch, Inspector& inspector)
    : crouch_(crouch),
      inspector_(inspector),
      strength_(model.scene.robot.standing),
      leanDepth_(crouch.drop() > 0.0 ? std::min(1.0, kLeanShare * model.standingHeight / crouch.drop()) : 0.0),
      levelSoles_(Vector::Zero(count(crouch.legs()))),
      soles_(levelSoles_) {
  for (int i = 0; i < strength_.size(); ++i) {
    strength_[i] = std::min(model.robot.joints[kBaseJoints + i].maxEffort, kStrengthLever * model.mass * kGravity);
  }
  fromOffsets_ = toOffsets_ = fromTorque_ = parked_ = before_ = Vector::Zero(strength_.size());
  command_ = {before_, model.scene.robot.standing, before_, before_, kPostureDamping * strength_};
}

// The targets begin at the joints, so full stiffness gives no jolt, and a standing robot no time to sink.
void PostureMover::takeHold(const SensorReading& reading) {
  toDepth_ = crouch_.depthOf(reading.jointPositions);
  for (int i = 0; i < toOffsets_.size(); ++i) toOffsets_[i] = reading.jointPositions[i] - crouch_.position(i, toDepth_);
  command_.position = reading.jointPositions;
  command_.stiffness = kPostureStiffness * strength_;
}

void PostureMover::begin(Stage stage, double seconds, double depth) {
  stage_ = stage;
  elapsed_ = 0.0;
  duration_ = std::max(seconds, kShortestStage);
  fromDepth_ = toDepth_;
  toDepth_ = depth;
  fromOffsets_ = toOffsets_;
  toOffsets_.setZero();
  fromTorque_ = command_.torque;
}

void PostureMover::getUp(const SensorReading& reading) {
  takeHold(reading);
  for (int i = 0; i < parked_.size(); ++i) parked_[i] = crouch_.isLeg(i) ? 0.0 : toOffsets_[i];
  begin(Stage::kDrawIn, toOffsets_.cwiseAbs().maxCoeff() / kPostureSpeed, toDepth_);
}

void PostureMover::lieDown(const SensorReading& reading, const Vector& torque) {
  command_.torque = torque;
  takeHold(reading);
  begin(Stage::kSink, std::max(kSinkingTime * (1 - toDepth_), timeToCover(toOffsets_, parked_)), 1.0);
  toOffsets_ = parked_;
}

void PostureMover::freeze() {
  stage_ = Stage::kDone;
  command_.velocity.setZero();
}

void PostureMover::relax(double seconds) {
  begin(Stage::kRelax, seconds, toDepth_);
  command_.torque.setZero();
  command_.velocity.setZero();
  if (seconds > 0.0) return;
  command_.stiffness.setZero();
  stage_ = Stage::kDone;
}

void PostureMover::advance(const SensorReading& reading, double dt) {
  if (isDone() || !(dt > 0.0)) return;
  const double share = std::min(1.0, (elapsed_ += dt) / duration_), eased = ease(share);
  if (stage_ == Stage::kRelax) {
    command_.stiffness = (1 - eased) * kPostureStiffness * strength_;
  } else {
    before_ = command_.position;
    const double depth = fromDepth_ + eased * (toDepth_ - fromDepth_);
    for (int i = 0; i < before_.size(); ++i) command_.position[i] = crouch_.position(i, depth);
    command_.position += fromOffsets_ + eased * (toOffsets_ - fromOffsets_);
    if (stage_ == Stage::kLeanLeft || stage_ == Stage::kLeanForward) lean(reading, share, dt);
    command_.velocity = (command_.position - before_) / dt;
    command_.torque = (1 - eased) * fromTorque_;
  }
  if (share == 1.0) goOn(reading);
}

void PostureMover::goOn(const SensorReading& reading) {
  if (stage_ == Stage::kDrawIn) return begin(Stage::kRise, kRisingTime * std::sqrt(toDepth_), 0.0);
  if ((stage_ == Stage::kRise && leanDepth_ > 0.0) || stage_ == Stage::kLeanLeft) {
    inspector_.soleHeights(reading, levelSoles_);
    levelImu_ = Eigen::Quaterniond(reading.orientation.normalized());
    turned_.setZero();
    isJudged_ = false;
    return begin(stage_ == Stage::kRise ? Stage::kLeanLeft : Stage::kLeanForward, kLeaningTime, 0.0);
  }
  if (stage_ == Stage::kRise || stage_ == Stage::kLeanForward) return begin(Stage::kSettle, 0.0, 0.0);
  freeze();
}

// If the legs and the IMU are as the model has them, the feet stay on one floor while the trunk tilts.
void PostureMover::lean(const SensorReading& reading, double share, double dt) {
  const int axis = stage_ == Stage::kLeanLeft ? 1 : 0;
  double middle = 0.0;
  for (const Crouch::Leg& leg : crouch_.legs()) middle += leg.stance[axis] / count(crouch_.legs());
  for (const Crouch::Leg& leg : crouch_.legs()) {
    if (leg.stance[axis] <= middle) continue;
    for (int joint : leg.joints) command_.position[joint] = crouch_.position(joint, leanDepth_ * ease(2 * share));
  }
  turned_ += dt * reading.angularVelocity;
  if (share < 0.5 || std::exchange(isJudged_, true)) return;

  inspector_.soleHeights(reading, soles_);
  soles_ -= levelSoles_;
  const Eigen::AngleAxisd tilt(levelImu_.conjugate() * Eigen::Quaterniond(reading.orientation.normalized()));
  if (!(soles_.maxCoeff() - soles_.minCoeff() < kSoleSpread * leanDepth_ * crouch_.drop())) {
    finding_ = axis == 1
                   ? "told to lean left, the trunk did otherwise: a left and a right leg are likely swapped in the "
                     "joints' order, or the IMU is turned, or the feet are off the floor"
                   : "told to lean forward, the trunk did otherwise: a front and a hind leg are likely swapped in "
                     "the joints' order, or the IMU is turned";
  } else if (!((turned_ - tilt.angle() * tilt.axis()).norm() < 0.5 * tilt.angle() + 0.02)) {
    finding_ = "the gyroscope disagrees with the IMU's orientation: it is likely in degrees a second, or of wrong sign";
  }
}

}  // namespace ocs2_locomanip
