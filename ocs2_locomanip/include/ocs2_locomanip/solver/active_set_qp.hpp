#pragma once

#include <vector>

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// min z' H z / 2 + g' z subject to C z <= d, for a positive definite H, by the dual method of Goldfarb and Idnani
/// (1983). It is exact, where an interior-point method would blur the priorities of a hierarchy, and its size may
/// change from call to call without allocating.
class ActiveSetQp {
 public:
  static constexpr double kTolerance = 1e-7;  ///< by which a constraint may be violated

  ActiveSetQp(int maxVariables, int maxConstraints);

  /// False if the problem is infeasible, not finite, not convex, or takes too many steps. Overwrites `hessian`.
  bool solve(Eigen::Ref<Eigen::MatrixXd> hessian, const Eigen::Ref<const Vector>& gradient,
             const Eigen::Ref<const Matrix>& constraints, const Eigen::Ref<const Vector>& bounds, Eigen::Ref<Vector> z);

 private:
  bool enforce(const Eigen::Ref<const Eigen::RowVectorXd>& row, double bound, Eigen::Ref<Vector> z);
  void activate(double multiplier);
  void release(int index);

  int size_ = 0, active_ = 0, stepsLeft_ = 0;
  Eigen::MatrixXd basis_;     ///< J, with J' H J = 1; its first columns span the active constraints' normals
  Eigen::MatrixXd triangle_;  ///< R = J' (those normals)
  Vector multipliers_, normal_, dualStep_, excess_;
};

}  // namespace ocs2_locomanip
