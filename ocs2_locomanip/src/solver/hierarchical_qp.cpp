#include "ocs2_locomanip/solver/hierarchical_qp.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kRankTolerance = 1e-10;  // share of a row's norm
constexpr double kEqualityTolerance = 1e-6;
constexpr double kRegularisation = 1e-10;  // makes a level's step unique; the next level is free to undo it

}  // namespace

HierarchicalQp::HierarchicalQp(int maxVariables, int maxRows)
    : solution_(maxVariables),
      nullSpace_(maxVariables, maxVariables),
      hessian_(maxVariables, maxVariables),
      reducedTask_(maxRows, maxVariables),
      reducedInequalities_(maxRows, maxVariables),
      residual_(maxRows),
      room_(maxRows),
      gradient_(maxVariables),
      step_(maxVariables),
      workspace_(maxVariables),
      qp_(maxVariables, maxRows) {}

double HierarchicalQp::fix(const Eigen::Ref<const Eigen::RowVectorXd>& row) {
  if (freedom_ == 0) return 0.0;
  auto basis = nullSpace_.topLeftCorner(variables_, freedom_);
  auto component = step_.head(freedom_);
  component = basis.transpose().lazyProduct(row.transpose());
  const double product = -std::copysign(component.norm(), component[0]);
  if (std::abs(product) <= kRankTolerance * row.norm()) return 0.0;
  // A Householder reflection gathers the whole component in the first column.
  component[0] -= product;
  auto image = workspace_.head(variables_);
  image = 2 / component.squaredNorm() * basis.lazyProduct(component);
  for (int j = 0; j < freedom_; ++j) basis.col(j) -= component[j] * image;
  basis.col(0).swap(basis.col(--freedom_));
  return product;
}

bool HierarchicalQp::constrain(const LinearRows& equalities, const LinearRows& inequalities) {
  inequalities_ = &inequalities;
  variables_ = freedom_ = equalities.variables();
  solution_.setZero();
  nullSpace_.setIdentity();
  for (int i = 0; i < equalities.size(); ++i) {
    const double shortfall = equalities.values()[i] - equalities.rows().row(i).dot(solution());
    if (const double product = fix(equalities.rows().row(i)); product != 0.0) {
      solution_.head(variables_) += shortfall / product * nullSpace_.col(freedom_).head(variables_);
    } else if (std::abs(shortfall) > kEqualityTolerance) {
      return false;
    }
  }
  return solution().allFinite();
}

bool HierarchicalQp::minimise(const LinearRows& task) {
  const auto basis = nullSpace_.topLeftCorner(variables_, freedom_);
  auto room = room_.head(inequalities_->size());
  room = inequalities_->values() - inequalities_->rows().lazyProduct(solution());
  if (freedom_ == 0) return (room.array() >= -2 * ActiveSetQp::kTolerance).all();
  auto constraints = reducedInequalities_.topLeftCorner(room.size(), freedom_);
  constraints = inequalities_->rows().lazyProduct(basis);
  // What an earlier level left just past its bound counts as on it.
  room = (room.array() > -2 * ActiveSetQp::kTolerance).select(room.cwiseMax(0.0), room);

  auto reduced = reducedTask_.topLeftCorner(task.size(), freedom_);
  auto residual = residual_.head(task.size());
  reduced = task.rows().lazyProduct(basis);
  residual = task.rows().lazyProduct(solution()) - task.values();
  auto hessian = hessian_.topLeftCorner(freedom_, freedom_);
  hessian = reduced.transpose().lazyProduct(reduced);
  hessian.diagonal().array() += kRegularisation * (1 + hessian.diagonal().maxCoeff());
  gradient_.head(freedom_) = reduced.transpose().lazyProduct(residual);

  if (!qp_.solve(hessian, gradient_.head(freedom_), constraints, room, step_.head(freedom_))) return false;
  solution_.head(variables_) += basis.lazyProduct(step_.head(freedom_));
  for (int i = 0; i < task.size(); ++i) fix(task.rows().row(i));
  return true;
}

}  // namespace ocs2_locomanip
