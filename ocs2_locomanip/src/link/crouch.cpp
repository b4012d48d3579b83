#include "ocs2_locomanip/link/crouch.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kCrouchSteps = 32, kCrouchIterations = 6;
constexpr double kDeepestCrouch = 0.68;                          // share of the root's height above the feet
constexpr double kLimitClearance = 0.04, kFootTolerance = 1e-3;  // rad, m

/// False if the leg cannot put its foot there.
bool placeFoot(const Model& model, const Crouch::Leg& leg, const Vector3& target, Kinematics& kinematics, Vector& q) {
  Vector3 error;
  for (int iteration = 0; iteration < kCrouchIterations; ++iteration) {
    kinematics.update(q.data());
    const Vector3 foot = kinematics.position(model.tips[leg.limb]);
    error = target - foot;
    Matrix3 mobility = 1e-6 * Matrix3::Identity();
    for (int joint : leg.joints) {
      const Vector3 column = kinematics.linear(kBaseJoints + joint, foot);
      mobility += column * column.transpose();
    }
    const Vector3 pull = mobility.inverse() * error;
    for (int joint : leg.joints) q[kBaseJoints + joint] += kinematics.linear(kBaseJoints + joint, foot).dot(pull);
  }
  return error.norm() < kFootTolerance && std::all_of(
                                              leg.joints.begin(), leg.joints.end(),
                                              [&](int joint) {
                                                const Joint& limits = model.robot.joints[kBaseJoints + joint];
                                                const double position = q[kBaseJoints + joint];
                                                return position > limits.lower + kLimitClearance &&
                                                       position < limits.upper - kLimitClearance;
                                              });
}

}  // namespace

Crouch::Crouch(const Model& model) : isLeg_(model.scene.robot.joints.size()), postures_{model.scene.robot.standing} {
  const int joints = count(isLeg_);
  Vector q = Vector::Zero(model.robot.size());
  q.tail(joints) = postures_.front();
  Kinematics kinematics(model.robot);
  kinematics.update(q.data());
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (!model.limb(limb).foot) continue;
    Leg& leg = legs_.emplace_back(Leg{limb, {}, kinematics.position(model.tips[limb])});
    for (int joint : model.robot.joints[model.tips[limb].joint].chain) {
      if (joint >= kBaseJoints) isLeg_[leg.joints.emplace_back(joint - kBaseJoints)] = true;
    }
  }
  const double step = -legs_.front().stance.z() * kDeepestCrouch / kCrouchSteps;
  for (int k = 1; k <= kCrouchSteps && legs_.size() >= 3; ++k) {
    for (const Leg& leg : legs_) {
      if (!placeFoot(model, leg, leg.stance + k * step * Vector3::UnitZ(), kinematics, q)) return;
    }
    postures_.push_back(q.tail(joints));
    drop_ = k * step;
  }
}

double Crouch::position(int joint, double depth) const {
  const int last = count(postures_) - 1;
  const double place = std::clamp(depth, 0.0, 1.0) * last;
  const int below = static_cast<int>(place);
  const double from = postures_[below][joint], to = postures_[std::min(below + 1, last)][joint];
  return from + (place - below) * (to - from);
}

double Crouch::depthOf(const Vector& positions) const {
  int nearest = 0;
  for (int k = 1; k < count(postures_); ++k) {  // the other joints are alike in all
    if ((postures_[k] - positions).squaredNorm() < (postures_[nearest] - positions).squaredNorm()) nearest = k;
  }
  return nearest / std::max(count(postures_) - 1.0, 1.0);
}

}  // namespace ocs2_locomanip
