#pragma once

#include "ocs2_locomanip/solver/penalty.hpp"
#include "ocs2_locomanip/solver/sparse_rows.hpp"

namespace ocs2_locomanip {

/// The soft constraint that is furthest from holding.
struct Violation {
  double amount = 0.0;    ///< in multiples of that constraint's tolerance
  const char* name = "";  ///< a literal

  void note(double otherAmount, const char* otherName) {
    if (otherAmount > amount) *this = {otherAmount, otherName};
  }
};

/// The linear-quadratic model of one knot and the interval after it.
/// Columns are the state, then the input, then (in equalities only) the next knot's state.
class Stage {
 public:
  Stage(int stateSize, int inputSize);

  int stateSize() const { return stateSize_; }
  int inputSize() const { return inputSize_; }
  int inputColumn() const { return stateSize_; }
  int nextColumn() const { return stateSize_ + inputSize_; }

  void clear();

  /// An empty row to fill and pass to one of the calls below. The next call reuses it.
  Row& newRow() {
    row_.clear();
    return row_;
  }
  /// The next component of the discrete step x+ = f(x, u).
  void addStep(const Row& gradient, double value) { step.append(gradient, value); }
  /// value = 0. Together with the step, the equalities must be solvable for the input.
  void addEquality(const Row& gradient, double value) { equalities.append(gradient, value); }
  /// Holds an input at zero. No row may name it.
  void pinInput(int input) { pinned[input] = true; }
  /// A penalty on a function with this gradient, in the Gauss-Newton approximation.
  void addCost(const Row& function, const Penalty& penalty);
  /// A penalty on one variable.
  void addCost(int column, const Penalty& penalty) {
    cost += penalty.value;
    gradient[column] += penalty.slope;
    diagonal[column] += penalty.curvature;
  }

  SparseRows step, equalities;
  std::vector<char> pinned;
  double cost = 0.0;
  Vector gradient;
  // The Hessian is diag(diagonal) + stateHessian + the sum over `curvature` of value * row' * row.
  Vector diagonal;
  Matrix stateHessian;
  SparseRows curvature;
  Violation violation;

 private:
  int stateSize_, inputSize_;
  Row row_;
};

}  // namespace ocs2_locomanip
