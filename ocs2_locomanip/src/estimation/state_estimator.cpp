#include "ocs2_locomanip/estimation/state_estimator.hpp"

#include <Eigen/Geometry>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/estimation/limb_wrench.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"
#include "ocs2_locomanip/model/ground.hpp"

namespace ocs2_locomanip {
namespace {

// The filter's state: the IMU's position and velocity, its accelerometer's bias, what is to be added to its heading and
// the rate of that, and then the feet.
constexpr int kPosition = 0, kVelocity = 3, kBias = 6, kHeading = 9, kHeadingRate = 10, kFeet = 11;

// Random walks, as deviations after one second.
constexpr double kVelocityWalk = 0.03, kBiasWalk = 0.005, kHeadingWalk = 1e-4, kHeadingRateWalk = 2e-5;
constexpr double kFootWalk = 0.002;
constexpr double kLegError = 0.002, kFloorError = 0.004;  // m
constexpr double kSlipSurprise = 9.0;

constexpr double kLoadShare = 0.2;     // of its even share of the weight, that a standing foot bears at least
constexpr double kFloorBand = 0.04;    // m above the lowest foot; a higher one may be on the object, or a step
constexpr double kLandingTime = 0.02;  // s, in which a loaded foot may still bounce or be on its way down
constexpr double kSettlingTime = 0.1, kLongestGap = 0.05, kLongestFlight = 0.5;  // s
constexpr double kLongestRepeat = 0.02;  // s, of the IMU's numbers while the encoders' change
constexpr double kMaxSpin = 50.0, kMaxForce = 500.0;

int footCount(const Model& model) {
  int feet = 0;
  for (const Limb& limb : model.scene.robot.limbs) feet += limb.foot;
  return feet;
}

/// Of the floor and the steps' tops. The estimator does not know where the steps lie, only how high they are.
double nearestLevel(const Steps& steps, double height) {
  double level = 0.0;
  for (const Step& step : steps) {
    if (step.height > kNegligibleRise && std::abs(step.height - height) < std::abs(level - height)) level = step.height;
  }
  return level;
}

Pose imuOnTrunk(const Model& model) {
  if (model.scene.robot.imuLink.empty()) return {};
  const Frame& frame = model.robot.link(model.scene.robot.imuLink);
  if (frame.joint != kBaseBody) throw std::invalid_argument("the IMU must be on the robot's trunk");
  return frame.placement;
}

}  // namespace

StateEstimator::StateEstimator(const Model& model, bool detectContacts)
    : model_(model),
      detectContacts_(detectContacts),
      imu_(imuOnTrunk(model)),
      filter_(kFeet + 3 * footCount(model)),
      kinematics_(model.robot),
      feet_(model.limbCount()),
      q_(Vector::Zero(model.robot.size())),
      efforts_(q_),
      gradient_(filter_.mean) {
  for (int limb = 0, index = kFeet; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).foot) feet_[limb].index = std::exchange(index, index + 3);
  }
  const Vector& joints = model.scene.robot.standing;
  last_.jointPositions = last_.jointVelocities = last_.jointTorques = joints;
  state_.jointPositions = state_.jointVelocities = state_.jointTorques = joints;
}

bool StateEstimator::isUsable(const SensorReading& reading) {
  const bool isWellFormed = areJointsPlausible(model_, reading.jointPositions, reading.jointVelocities) &&
                            reading.jointTorques.size() == reading.jointPositions.size() &&
                            isWithin(reading.jointTorques, kMaxJointTorque) && isUnitQuaternion(reading.orientation) &&
                            isWithin(reading.angularVelocity, kMaxSpin) && isWithin(reading.specificForce, kMaxForce) &&
                            std::isfinite(reading.time);
  if (!isWellFormed) return false;
  if (!hasBegun_) return true;
  const double dt = reading.time - last_.time;
  if (dt <= 0.0 && dt > -kLongestGap) return false;
  const bool repeats = reading.orientation == last_.orientation && reading.angularVelocity == last_.angularVelocity &&
                       reading.specificForce == last_.specificForce;
  if (!repeats) frozenFor_ = 0.0;
  if (repeats && reading.jointPositions != last_.jointPositions) frozenFor_ += std::abs(dt);
  return frozenFor_ <= kLongestRepeat;
}

// Where the readings begin, or go on after a gap.
void StateEstimator::restart(const Matrix3& attitude, bool isFirst) {
  if (isFirst) {
    filter_.reset(kHeading, model_.scene.start.z() - std::atan2(attitude(1, 0), attitude(0, 0)), 0.0);
    filter_.reset(kHeadingRate, 0.0, 1e-3);
    const Vector3 lever = Eigen::AngleAxisd(filter_.mean[kHeading], Vector3::UnitZ()) * attitude * imu_.position;
    for (int i = 0; i < 2; ++i) filter_.reset(kPosition + i, model_.scene.start[i] + lever[i], 0.0);
    for (int i = 0; i < 3; ++i) filter_.reset(kBias + i, 0.0, 0.1);
  }
  double height = 0.0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    feet_[limb].isAnchor = false;
    const double below = attitude.row(2).dot(imu_.position - kinematics_.position(model_.tips[limb]));
    if (model_.limb(limb).foot) height = std::max(height, below + model_.limb(limb).radius);
  }
  if (!isFirst) height += nearestLevel(model_.scene.steps, filter_.mean[kPosition + 2] - height);
  filter_.reset(kPosition + 2, height, 0.02);
  for (int i = 0; i < 3; ++i) filter_.reset(kVelocity + i, 0.0, 0.3);
  unsupportedFor_ = 0.0;
}

void StateEstimator::predict(const Matrix3& imu, const Vector3& specificForce, double dt) {
  Vector& x = filter_.mean;
  const Vector3 acceleration = imu * (specificForce - x.segment<3>(kBias)) - kGravity * Vector3::UnitZ();
  x.segment<3>(kPosition) += dt * (x.segment<3>(kVelocity) + dt / 2 * acceleration);
  x.segment<3>(kVelocity) += dt * acceleration;
  x[kHeading] += dt * x[kHeadingRate];
  for (int i = 0; i < 3; ++i) {
    filter_.couple(kPosition + i, kVelocity + i, dt);
    for (int j = 0; j < 3; ++j) filter_.couple(kVelocity + i, kBias + j, -dt * imu(i, j));
    filter_.addNoise(kVelocity + i, dt * kVelocityWalk * kVelocityWalk);
    filter_.addNoise(kBias + i, dt * kBiasWalk * kBiasWalk);
  }
  filter_.couple(kHeading, kHeadingRate, dt);
  filter_.addNoise(kHeading, dt * kHeadingWalk * kHeadingWalk);
  filter_.addNoise(kHeadingRate, dt * kHeadingRateWalk * kHeadingRateWalk);
}

// By statics alone: a leg's inertia makes it seem lighter as it lifts off and as it brakes to land, which is the safe
// side.
void StateEstimator::detectContacts(const Matrix3& base, const Vector& torques, double dt) {
  const Vector3 up = base.row(2);
  for (int joint = kBaseJoints; joint < model_.robot.size(); ++joint) {
    const double rise = up.dot(kinematics_.linear(joint, kinematics_.subtreeCentre(joint)));
    efforts_[joint] = kGravity * kinematics_.subtreeMass(joint) * rise - torques[joint - kBaseJoints];
  }
  const auto sole = [&](int limb) { return feet_[limb].offset.z() - model_.limb(limb).radius; };
  double lowest = kInfinity;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    feet_[limb].offset = base * (kinematics_.position(model_.tips[limb]) - imu_.position);
    if (model_.limb(limb).foot) lowest = std::min(lowest, sole(limb));
  }
  const auto isOnGround = [&](int limb) {
    const double height = filter_.mean[kPosition + 2] + sole(limb), level = nearestLevel(model_.scene.steps, height);
    return sole(limb) < lowest + kFloorBand || (level > 0.0 && std::abs(height - level) < kFloorBand / 2);
  };
  const double threshold = kLoadShare * model_.mass * kGravity / footCount(model_);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!model_.limb(limb).foot) continue;
    const Vector6 wrench = limbWrench(model_, kinematics_, limb, efforts_, model_.limb(limb).hasSole());
    const double load = up.dot(wrench.head<3>());
    if (model_.limb(limb).hasSole()) {
      const Matrix3 axes = kinematics_.pose(model_.tips[limb]).rotation;
      const Vector2 pressure = (axes.transpose() * up.cross(wrench.tail<3>())).head<2>() / std::max(load, threshold);
      feet_[limb].pivot =
          base * axes.leftCols<2>() * pressure.cwiseMin(model_.limb(limb).sole).cwiseMax(-model_.limb(limb).sole);
    }
    const bool bears = !detectContacts_ || (load > threshold && isOnGround(limb));
    feet_[limb].loaded = bears ? feet_[limb].loaded + dt : 0.0;
  }
}

// Measures the foot's place from the IMU. One that has just landed, or has slipped, gets a new place.
void StateEstimator::anchor(int limb, const Matrix3& base, const SensorReading& reading, double dt) {
  Foot& foot = feet_[limb];
  const double radius = model_.limb(limb).radius;
  Vector3 spin = imu_.rotation * reading.angularVelocity;
  for (int joint : model_.robot.joints[model_.tips[limb].joint].chain) {
    if (joint >= kBaseJoints) spin += reading.jointVelocities[joint - kBaseJoints] * kinematics_.angular(joint);
  }
  // A ball rolls, and a sole that tips or twists does so about its centre of pressure.
  filter_.mean.segment<3>(foot.index) += dt * (base * spin).cross(radius * Vector3::UnitZ() - foot.pivot);

  const Vector3 byHeading = Vector3::UnitZ().cross(foot.offset);
  const double heading = filter_.mean[kHeading];
  const auto innovation = [&](int axis) {
    gradient_.setZero();
    gradient_[foot.index + axis] = 1.0;
    gradient_[kPosition + axis] = -1.0;
    gradient_[kHeading] = -byHeading[axis];
    const double offset = foot.offset[axis] + (filter_.mean[kHeading] - heading) * byHeading[axis];
    return offset + filter_.mean[kPosition + axis] - filter_.mean[foot.index + axis];
  };
  bool isNew = !foot.isAnchor;
  for (int axis = 0; axis < 3; ++axis) {
    filter_.addNoise(foot.index + axis, dt * kFootWalk * kFootWalk);
    isNew |= filter_.surprise(gradient_, innovation(axis), kLegError) > kSlipSurprise;
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (isNew) filter_.reset(foot.index + axis, filter_.mean[kPosition + axis] + foot.offset[axis], 1.0);
    filter_.correct(gradient_, innovation(axis), kLegError);
  }
  if (!foot.isAnchor) {
    gradient_.setZero();
    gradient_[foot.index + 2] = 1.0;
    const Steps& steps = model_.scene.steps;
    const double error =
        radius + nearestLevel(steps, filter_.mean[foot.index + 2] - radius) - filter_.mean[foot.index + 2];
    const bool isOnAnEdge = !steps.empty() && std::abs(error) > kFloorBand;
    if (!isOnAnEdge) filter_.correct(gradient_, error, kFloorError);
  }
}

bool StateEstimator::update(const SensorReading& reading) {
  if (!isUsable(reading)) return false;
  q_.tail(reading.jointPositions.size()) = reading.jointPositions;
  kinematics_.update(q_.data());
  const Matrix3 attitude = Eigen::Quaterniond(reading.orientation.normalized()) * imu_.rotation.transpose();
  double dt = reading.time - last_.time;
  if (!hasBegun_ || dt <= 0.0 || dt > kLongestGap || unsupportedFor_ > kLongestFlight) {
    restart(attitude, !hasBegun_);
    dt = 0.0;
  }
  hasBegun_ = true;
  last_ = reading;

  const auto baseRotation = [&]() -> Matrix3 {
    return Eigen::AngleAxisd(filter_.mean[kHeading], Vector3::UnitZ()) * attitude;
  };
  Matrix3 base = baseRotation();
  predict(base * imu_.rotation, reading.specificForce, dt);
  detectContacts(base, reading.jointTorques, dt);
  bool isSupported = false;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const bool isAnchor = feet_[limb].loaded > kLandingTime;
    if (isAnchor) anchor(limb, base, reading, dt);
    isSupported |= feet_[limb].isAnchor = isAnchor;
  }
  unsupportedFor_ = isSupported ? 0.0 : unsupportedFor_ + dt;
  if ((stoodFor_ += isSupported ? dt : 0.0) < kSettlingTime) return false;

  base = baseRotation();
  const Vector3 lever = base * imu_.position;
  state_.time = reading.time;
  state_.basePosition = filter_.mean.segment<3>(kPosition) - lever;
  state_.baseOrientation = Eigen::Quaterniond(base).coeffs();
  state_.baseAngularVelocity = base * imu_.rotation * reading.angularVelocity;
  state_.baseLinearVelocity = filter_.mean.segment<3>(kVelocity) - state_.baseAngularVelocity.cross(lever);
  state_.jointPositions = reading.jointPositions;
  state_.jointVelocities = reading.jointVelocities;
  state_.jointTorques = reading.jointTorques;
  state_.holding = reading.holding;
  return true;
}

}  // namespace ocs2_locomanip
