#include "ocs2_locomanip/estimation/limb_wrench.hpp"

#include <Eigen/Cholesky>

namespace ocs2_locomanip {

Vector6 limbWrench(const Model& model, const Kinematics& kinematics, int limb, const Vector& efforts, bool withTorque) {
  constexpr double kShortestLever = 0.015;  // m: a stretched limb feels nothing along itself
  using Matrix6 = Eigen::Matrix<double, 6, 6>;
  const Vector3 tip = kinematics.position(model.tips[limb]);
  Matrix6 gram = kShortestLever * kShortestLever * Matrix6::Identity();
  Vector6 projected = Vector6::Zero();
  for (int joint : model.ownJoints[limb]) {
    Vector6 column;
    column << kinematics.linear(joint, tip), (withTorque ? 1.0 : 0.0) * kinematics.angular(joint);
    gram += column * column.transpose();
    projected += efforts[joint] * column;
  }
  return gram.llt().solve(projected);
}

}  // namespace ocs2_locomanip
