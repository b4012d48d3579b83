#pragma once

#include "ocs2_locomanip/solver/active_set_qp.hpp"

namespace ocs2_locomanip {

/// Rows a . x with a number each, in storage of a fixed size.
class LinearRows {
 public:
  LinearRows(int maxRows, int maxVariables) : rows_(maxRows, maxVariables), values_(maxRows) {}

  void clear(int variables) {
    variables_ = variables;
    size_ = 0;
  }
  /// Returns the new row, all zero, for the caller to fill.
  Eigen::Map<Eigen::RowVectorXd> add(double value) {
    values_[size_] = value;
    rows_.row(size_).setZero();
    return {&rows_(size_++, 0), variables_};
  }

  int size() const { return size_; }
  int variables() const { return variables_; }
  auto rows() const { return rows_.topLeftCorner(size_, variables_); }
  auto values() const { return values_.head(size_); }

 private:
  Matrix rows_;
  Vector values_;
  int size_ = 0, variables_ = 0;
};

/// A cascade of quadratic programs with strict priorities. The first priority is hard. Each later one is a
/// least-squares task, solved under the inequalities and within the null space of all rows before it, so it cannot
/// disturb them. Nothing allocates after construction.
class HierarchicalQp {
 public:
  /// `maxRows` bounds each set of rows.
  HierarchicalQp(int maxVariables, int maxRows);

  /// Starts over with rows . x = values, and rows . x <= values. False if the equalities contradict each other.
  /// `inequalities` must outlive the calls to minimise.
  bool constrain(const LinearRows& equalities, const LinearRows& inequalities);
  /// The next priority: min |rows . x - values|. False if the inequalities cannot hold; the solution then stays.
  bool minimise(const LinearRows& task);

  auto solution() const { return solution_.head(variables_); }

 private:
  /// Takes the row's direction out of the null space. Returns its product with the column that this drops, or zero if
  /// it has no component there.
  double fix(const Eigen::Ref<const Eigen::RowVectorXd>& row);

  const LinearRows* inequalities_ = nullptr;
  int variables_ = 0, freedom_ = 0;
  Vector solution_;
  Eigen::MatrixXd nullSpace_;  ///< the null space's first `freedom_` columns are orthonormal
  Eigen::MatrixXd hessian_, reducedTask_;
  Matrix reducedInequalities_;
  Vector residual_, room_, gradient_, step_, workspace_;
  ActiveSetQp qp_;
};

}  // namespace ocs2_locomanip
