#include "ocs2_locomanip/model/grasp_error.hpp"

#include <cmath>

#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {

GraspError graspError(const Matrix3& contact, const Matrix3& tip) {
  Matrix3 target = contact;
  if (contact.leftCols<2>().cwiseProduct(tip.leftCols<2>()).sum() < 0.0) target.leftCols<2>() *= -1.0;
  const Eigen::AngleAxisd turn(target.transpose() * tip);
  const double half = turn.angle() / 2;
  const Matrix3 cross = skew(turn.axis());
  const double quadraticPart = half < 1e-6 ? 0.0 : 1 - half / std::tan(half);
  const Matrix3 inverseLeftJacobian = Matrix3::Identity() - half * cross + quadraticPart * cross * cross;
  return {turn.angle() * turn.axis(), inverseLeftJacobian * target.transpose()};
}

}  // namespace ocs2_locomanip
