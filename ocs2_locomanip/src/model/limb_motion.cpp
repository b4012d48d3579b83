#include "ocs2_locomanip/model/limb_motion.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace ocs2_locomanip {
namespace {

constexpr double kLever = 0.2;     // m: what a radian counts for
constexpr double kDamping = 0.02;  // m
constexpr double kMaxStep = 0.3;   // rad
constexpr int kIterations = 8;

}  // namespace

Vector6 tipJacobian(const Kinematics& kinematics, int joint, const Vector3& tip) {
  return (Vector6() << kinematics.linear(joint, tip), kinematics.angular(joint)).finished();
}

void matchTwist(const Model& model, const Kinematics& kinematics, int limb, const Vector6& twist, Vector& v) {
  using Matrix6 = Eigen::Matrix<double, 6, 6>;
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  const Vector3 tip = kinematics.position(model.tips[limb]);
  Vector6 weights = Vector6::Ones();
  weights.tail<3>().fill(model.limb(limb).foot && !model.limb(limb).hasSole() ? 0.0 : kLever);
  const auto column = [&](int joint) -> Vector6 { return weights.cwiseProduct(tipJacobian(kinematics, joint, tip)); };

  Vector6 shortfall = weights.cwiseProduct(twist);
  Matrix6 gram = kDamping * kDamping * Matrix6::Identity();
  for (int joint : chain) {
    const Vector6 motion = column(joint);
    shortfall -= v[joint] * motion;
    if (!model.isShared(joint)) gram += motion * motion.transpose();
  }
  const Vector6 pull = gram.llt().solve(shortfall);
  for (int joint : model.ownJoints[limb]) v[joint] += column(joint).dot(pull);
}

void placeTip(const Model& model, int limb, const Pose& target, Vector& q, Kinematics& kinematics, Vector& scratch) {
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    kinematics.update(q.data());
    scratch.setZero(q.size());
    matchTwist(model, kinematics, limb, poseError(target, kinematics.pose(model.tips[limb])), scratch);
    scratch /= std::max(1.0, scratch.cwiseAbs().maxCoeff() / kMaxStep);
    for (int joint : model.robot.joints[model.tips[limb].joint].chain) {
      q[joint] =
          std::clamp(q[joint] + scratch[joint], model.robot.joints[joint].lower, model.robot.joints[joint].upper);
    }
  }
}

}  // namespace ocs2_locomanip
