#include "ocs2_locomanip/estimation/measurement.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kMaxDistance = 1e5, kMaxSpeed = 200.0, kMaxJointPosition = 1e4, kQuaternionTolerance = 0.01;
constexpr double kJointLimitSlack = 0.5;
constexpr double kMinCosine = 0.1;  // of the pitch: keeps a fallen robot's Euler rates finite

}  // namespace

double unwrap(double angle, double near) { return near + std::remainder(angle - near, 2 * M_PI); }

bool isUnitQuaternion(const Eigen::Vector4d& quaternion) {
  return std::abs(quaternion.norm() - 1) <= kQuaternionTolerance;
}

bool areJointsPlausible(const Model& model, const Vector& positions, const Vector& velocities) {
  const int joints = model.robot.size() - kBaseJoints;
  if (positions.size() != joints || velocities.size() != joints) return false;
  for (int i = 0; i < joints; ++i) {
    const Joint& joint = model.robot.joints[kBaseJoints + i];
    if (positions[i] < joint.lower - kJointLimitSlack || positions[i] > joint.upper + kJointLimitSlack) return false;
  }
  return isWithin(positions, kMaxJointPosition) && isWithin(velocities, kMaxSpeed);
}

bool isPlausible(const Model& model, const RobotState& state) {
  const auto torques = state.jointTorques.size();
  return areJointsPlausible(model, state.jointPositions, state.jointVelocities) && std::isfinite(state.time) &&
         isUnitQuaternion(state.baseOrientation) && isWithin(state.basePosition, kMaxDistance) &&
         isWithin(state.baseLinearVelocity, kMaxSpeed) && isWithin(state.baseAngularVelocity, kMaxSpeed) &&
         isWithin(state.objectPositions, kMaxJointPosition) && isWithin(state.jointTorques, kMaxJointTorque) &&
         (torques == 0 || torques == state.jointPositions.size());
}

Measurement::Measurement(const Model& source)
    : model(&source),
      q(source.nominalState.segment(Layout::position, source.robot.size())),
      v(Vector::Zero(q.size())),
      kinematics(source.robot),
      centroidal(source.robot) {}

void Measurement::update(const RobotState& state, double nearYaw, const Vector3& placement) {
  const Pose toFrame = inverse(toPose(placement));
  const Matrix3 rotation = toFrame.rotation * Eigen::Quaterniond(state.baseOrientation.normalized()).toRotationMatrix();
  const double yaw = unwrap(std::atan2(rotation(1, 0), rotation(0, 0)), nearYaw);
  const double pitch = std::asin(std::clamp(-rotation(2, 0), -1.0, 1.0));
  const Vector3 spin = Eigen::AngleAxisd(-yaw - placement.z(), Vector3::UnitZ()) * state.baseAngularVelocity;
  const double rollRate = spin.x() / std::max(std::cos(pitch), kMinCosine);
  time = state.time;
  q << toFrame * state.basePosition, yaw, pitch, std::atan2(rotation(2, 1), rotation(2, 2)), state.jointPositions;
  v << toFrame.rotation * state.baseLinearVelocity, spin.z() + std::sin(pitch) * rollRate, spin.y(), rollRate,
      state.jointVelocities;
  kinematics.update(q.data());
  centroidal.update(kinematics, v.data());
}

}  // namespace ocs2_locomanip
