#include "ocs2_locomanip/solver/active_set_qp.hpp"

#include <Eigen/Jacobi>
#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kDependent = 1e-22;  // squared share of a normal that lies outside the active ones' span
constexpr int kStepsPerRow = 3;

// Eigen's blocked algorithms gain nothing at these sizes, may allocate, and are slow to compile.

/// Replaces the upper triangle by U, with U' U = matrix. False unless it is positive definite.
bool factorise(Eigen::Ref<Eigen::MatrixXd>& matrix) {
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int i = 0; i <= j; ++i) {
      const double rest = matrix(i, j) - matrix.col(i).head(i).dot(matrix.col(j).head(i));
      if (i == j && !(rest > 0.0)) return false;
      matrix(i, j) = i == j ? std::sqrt(rest) : rest / matrix(i, i);
    }
  }
  return true;
}

void backSubstitute(const Eigen::Ref<const Eigen::MatrixXd>& upper, Eigen::Ref<Vector> x) {
  for (auto i = x.size() - 1; i >= 0; --i) {
    x[i] /= upper(i, i);
    x.head(i) -= x[i] * upper.col(i).head(i);
  }
}

}  // namespace

ActiveSetQp::ActiveSetQp(int maxVariables, int maxConstraints)
    : basis_(maxVariables, maxVariables),
      triangle_(maxVariables, maxVariables),
      multipliers_(maxVariables),
      normal_(maxVariables),
      dualStep_(maxVariables),
      excess_(maxConstraints) {}

bool ActiveSetQp::solve(Eigen::Ref<Eigen::MatrixXd> hessian, const Eigen::Ref<const Vector>& gradient,
                        const Eigen::Ref<const Matrix>& constraints, const Eigen::Ref<const Vector>& bounds,
                        Eigen::Ref<Vector> z) {
  size_ = static_cast<int>(z.size());
  active_ = 0;
  stepsLeft_ = kStepsPerRow * (size_ + static_cast<int>(bounds.size()));
  if (!factorise(hessian)) return false;
  auto basis = basis_.topLeftCorner(size_, size_);
  basis.setIdentity();
  for (int j = 0; j < size_; ++j) backSubstitute(hessian, basis.col(j).head(j + 1));
  normal_.head(size_) = basis.transpose().lazyProduct(gradient);
  z = -basis.lazyProduct(normal_.head(size_));

  auto excess = excess_.head(bounds.size());
  while (true) {
    excess = constraints.lazyProduct(z) - bounds;
    if (!z.allFinite() || excess.hasNaN()) return false;
    int worst = 0;
    if (excess.size() == 0 || excess.maxCoeff(&worst) <= kTolerance) return true;
    if (!enforce(constraints.row(worst), bounds[worst], z)) return false;
  }
}

// Raises the row's multiplier until it holds, releasing each active constraint whose multiplier reaches zero on the
// way.
bool ActiveSetQp::enforce(const Eigen::Ref<const Eigen::RowVectorXd>& row, double bound, Eigen::Ref<Vector> z) {
  for (double multiplier = 0.0; stepsLeft_-- > 0;) {
    const int free = size_ - active_;
    auto normal = normal_.head(size_);
    auto dualStep = dualStep_.head(active_);
    normal = basis_.topLeftCorner(size_, size_).transpose().lazyProduct(row.transpose());
    dualStep = normal.head(active_);
    backSubstitute(triangle_, dualStep);

    int blocking = -1;
    double partial = kInfinity;
    for (int i = 0; i < active_; ++i) {
      if (dualStep[i] > 0.0 && multipliers_[i] / dualStep[i] < partial) {
        partial = multipliers_[i] / dualStep[i];
        blocking = i;
      }
    }
    const double curvature = normal.tail(free).squaredNorm();
    const bool canMove = curvature > kDependent * normal.squaredNorm();
    if (!canMove && blocking < 0) return false;
    const double full = canMove ? (row.dot(z) - bound) / curvature : kInfinity, step = std::min(full, partial);

    if (canMove) z -= step * basis_.block(0, active_, size_, free).lazyProduct(normal.tail(free));
    multipliers_.head(active_) -= step * dualStep;
    multiplier += step;
    if (blocking < 0 || full <= partial) {
      activate(multiplier);
      return true;
    }
    release(blocking);
  }
  return false;
}

void ActiveSetQp::activate(double multiplier) {
  for (int i = size_ - 1; i > active_; --i) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(double{normal_[i - 1]}, normal_[i], &normal_[i - 1]);
    basis_.topRows(size_).applyOnTheRight(i - 1, i, rotation);
  }
  triangle_.col(active_).head(active_ + 1) = normal_.head(active_ + 1);
  multipliers_[active_++] = multiplier;
}

void ActiveSetQp::release(int index) {
  --active_;
  for (int i = index; i < active_; ++i) {
    triangle_.col(i).head(i + 2) = triangle_.col(i + 1).head(i + 2);
    multipliers_[i] = multipliers_[i + 1];
  }
  for (int i = index; i < active_; ++i) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(triangle_(i, i), triangle_(i + 1, i));
    triangle_.middleCols(i, active_ - i).applyOnTheLeft(i, i + 1, rotation.adjoint());
    basis_.topRows(size_).applyOnTheRight(i, i + 1, rotation);
  }
}

}  // namespace ocs2_locomanip
