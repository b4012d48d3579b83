#include "ocs2_locomanip/control/joint_drives.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/limb_motion.hpp"

namespace ocs2_locomanip {
namespace {

/// In shares of the joint's strength: per radian, and per radian a second.
struct Gains {
  double stiffness, damping;
};

constexpr Gains kHolding{5.0, 0.1};
constexpr double kLimpDamping = 0.1;
constexpr double kStrongestLever = 0.25;  // m: times the robot's weight, caps the strength of an unlimited joint
constexpr double kMaxOffset = 0.3;        // rad, between a joint and its target
constexpr double kEasySlack = 0.1;        // rad
constexpr double kHoldTime = 0.05;        // s, the time constant of the change to holding

}  // namespace

JointDrives::JointDrives(const Model& model)
    : model_(model), tuning_(model), shift_(Vector::Zero(model.robot.size())), speeds_(shift_) {
  const int joints = model.robot.size() - kBaseJoints;
  const auto gather = [&](double Joint::* field) -> Vector {
    return Vector::NullaryExpr(joints, [&](Eigen::Index i) { return model.robot.joints[kBaseJoints + i].*field; });
  };
  lower_ = gather(&Joint::lower);
  upper_ = gather(&Joint::upper);
  for (int i = 0; i < joints; ++i) {  // nor may a drive pull a knee straight
    lower_[i] = std::max(lower_[i], model.easyRanges[kBaseJoints + i][0] - kEasySlack);
    upper_[i] = std::min(upper_[i], model.easyRanges[kBaseJoints + i][1] + kEasySlack);
  }
  maxSpeed_ = gather(&Joint::maxSpeed);
  maxEffort_ = gather(&Joint::maxEffort);
  strength_ = maxEffort_.cwiseMin(kStrongestLever * model.mass * kGravity);
  command_.torque = command_.velocity = command_.stiffness = command_.damping = Vector::Zero(joints);
  command_.position = model.scene.robot.standing;
  damp();
}

bool JointDrives::track(const Measurement& measured, const Setpoint& setpoint, const Vector& torques) {
  const auto joints = torques.size();
  shift_ = setpoint.q - measured.q;
  shift_.head<kBaseJoints>().setZero();
  speeds_ << measured.v.head<kBaseJoints>(), setpoint.v.tail(joints);
  std::uint32_t grasp = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const LimbSetpoint& wanted = setpoint.limbs[limb];
    Vector6 error = Vector6::Zero(), twist = Vector6::Zero();
    if (wanted.contact != kGround) {
      error = poseError(wanted.tip.pose, measured.tip(limb));
      twist << wanted.tip.velocity, wanted.tip.angularVelocity;
    }
    matchTwist(model_, measured.kinematics, limb, error, shift_);
    matchTwist(model_, measured.kinematics, limb, twist, speeds_);
    if (wanted.closes) grasp |= 1U << limb;
  }
  if (!torques.allFinite() || !shift_.allFinite() || !speeds_.allFinite()) return false;

  shift_ = shift_.cwiseMax(-kMaxOffset).cwiseMin(kMaxOffset);
  command_.torque = torques.cwiseMax(-maxEffort_).cwiseMin(maxEffort_);
  command_.position = (measured.q + shift_).tail(joints).cwiseMax(lower_).cwiseMin(upper_);
  command_.velocity = speeds_.tail(joints).cwiseMax(-maxSpeed_).cwiseMin(maxSpeed_);
  command_.stiffness = tuning_.driveStiffness * strength_;
  command_.damping = tuning_.driveDamping * strength_;
  command_.grasp = grasp;
  return true;
}

void JointDrives::hold(double dt) {
  const double share = std::min(1.0, dt / kHoldTime);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!model_.limb(limb).foot) continue;
    for (int joint : model_.robot.joints[model_.tips[limb].joint].chain) {
      const int i = joint - kBaseJoints;
      if (i < 0) continue;
      const double step = share * (model_.scene.robot.standing[i] - command_.position[i]);
      command_.position[i] += std::clamp(step, -maxSpeed_[i] * dt, maxSpeed_[i] * dt);
    }
  }
  command_.torque *= 1 - share;
  command_.velocity.setZero();
  command_.stiffness += share * (kHolding.stiffness * strength_ - command_.stiffness);
  command_.damping = kHolding.damping * strength_;
  command_.grasp = 0;
}

void JointDrives::damp() {
  command_.torque.setZero();
  command_.velocity.setZero();
  command_.stiffness.setZero();
  command_.damping = kLimpDamping * strength_;
  command_.grasp = 0;
}

}  // namespace ocs2_locomanip
