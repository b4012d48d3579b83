#pragma once

#include <memory>

#include "ocs2_locomanip/solver/stage.hpp"

namespace ocs2_locomanip {

/// States at N + 1 knots and the inputs held between them, a row each.
struct Trajectory {
  Matrix states, inputs;
};

/// A discrete optimal control problem. An instance caches, so each thread works on a clone.
class Problem {
 public:
  virtual ~Problem() = default;
  virtual std::unique_ptr<Problem> clone() const = 0;

  virtual int stateSize() const = 0;
  virtual int inputSize() const = 0;
  virtual int intervals() const = 0;
  virtual double time(int knot) const = 0;

  /// Models knot k and the interval after it. With a null `nextState`, equalities are evaluated at the step's result.
  virtual void approximate(int k, const double* state, const double* input, const double* nextState, Stage& stage) = 0;
  /// Models the last knot: costs on the state only.
  virtual void approximateFinal(const double* state, Stage& stage) = 0;

  /// May solve exactly for variables that the others determine, where Newton's method is poor.
  /// `trajectory` can have spare rows at its end.
  virtual void restore(Trajectory& /*trajectory*/) {}
};

}  // namespace ocs2_locomanip
