#pragma once

#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {

/// h = A(q) v of a floating tree: linear, then angular about the centre of mass, in world axes, with its derivatives.
/// One backward pass over composite inertias gives them all; Pinocchio's routine also differentiates h's rate, which
/// the problem does not need, and takes several times as long.
class CentroidalMomentum {
 public:
  using Jacobian = Eigen::Matrix<double, 6, Eigen::Dynamic>;

  explicit CentroidalMomentum(const Tree& tree);

  void update(const Kinematics& kinematics, const double* v);

  const Vector6& value() const { return value_; }
  /// A(q). Its first three rows over the mass are the Jacobian of the centre of mass.
  const Jacobian& byVelocity() const { return byVelocity_; }
  const Jacobian& byPosition() const { return byPosition_; }

 private:
  /// About the world origin.
  struct Body {
    Vector3 linearVelocity, angularVelocity;
    Vector3 moment, linearMomentum, angularMomentum;  ///< these and `inertia` end up summed over the subtree
    Matrix3 inertia;
  };

  std::vector<Body> bodies_;  ///< the world, then each joint's
  Vector6 value_;
  Jacobian byVelocity_, byPosition_;
};

}  // namespace ocs2_locomanip
