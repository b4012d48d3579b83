#include "ocs2_locomanip/estimation/measurement.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kMaxDistance = 1e5, kMaxSpeed = 200.0, kMaxJointPosition = 1e4, kQuaternionTolerance = 0.01;
constexpr double kJointLimitSlack = 0.5;
constexpr double kMinCosine = 0.1;  // of the pitch: keeps a fallen robot's Euler rates finite

template <typename Values>
bool within(const Values& values, double limit) {
  return (values.array().abs() <= limit).all();  // false for NaN
}

}  // namespace

double unwrap(double angle, double near) { return near + std::remainder(angle - near, 2 * M_PI); }

bool isPlausible(const Model& model, const RobotState& state) {
  const int joints = model.robot.size() - kBaseJoints;
  if (state.jointPositions.size() != joints || state.jointVelocities.size() != joints) return false;
  for (int i = 0; i < joints; ++i) {
    const Joint& joint = model.robot.joints[kBaseJoints + i];
    const double position = state.jointPositions[i];
    if (position < joint.lower - kJointLimitSlack || position > joint.upper + kJointLimitSlack) return false;
  }
  return std::isfinite(state.time) && std::abs(state.baseOrientation.norm() - 1) <= kQuaternionTolerance &&
         within(state.basePosition, kMaxDistance) && within(state.baseLinearVelocity, kMaxSpeed) &&
         within(state.baseAngularVelocity, kMaxSpeed) && within(state.jointPositions, kMaxJointPosition) &&
         within(state.jointVelocities, kMaxSpeed) && within(state.objectPositions, kMaxJointPosition);
}

Measurement::Measurement(const Model& source)
    : model(&source),
      q(source.nominalState.segment(Layout::position, source.robot.size())),
      v(Vector::Zero(q.size())),
      kinematics(source.robot),
      centroidal(source.robot) {}

void Measurement::update(const RobotState& state, double nearYaw) {
  const Matrix3 rotation = Eigen::Quaterniond(state.baseOrientation.normalized()).toRotationMatrix();
  const double yaw = unwrap(std::atan2(rotation(1, 0), rotation(0, 0)), nearYaw);
  const double pitch = std::asin(std::clamp(-rotation(2, 0), -1.0, 1.0));
  const Vector3 spin = Eigen::AngleAxisd(-yaw, Vector3::UnitZ()) * state.baseAngularVelocity;
  const double rollRate = spin.x() / std::max(std::cos(pitch), kMinCosine);
  time = state.time;
  q << state.basePosition, yaw, pitch, std::atan2(rotation(2, 1), rotation(2, 2)), state.jointPositions;
  v << state.baseLinearVelocity, spin.z() + std::sin(pitch) * rollRate, spin.y(), rollRate, state.jointVelocities;
  kinematics.update(q.data());
  centroidal.update(kinematics, v.data());
}

}  // namespace ocs2_locomanip
