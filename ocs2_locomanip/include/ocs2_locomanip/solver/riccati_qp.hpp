#pragma once

#include <memory>

#include "ocs2_locomanip/solver/projection.hpp"

namespace ocs2_locomanip {

/// The projected QP, which has no constraints but the dynamics, solved by HPIPM's Riccati recursion.
class RiccatiQp {
 public:
  /// Allocates for up to `maxIntervals` intervals, of which `workers` may be set at once.
  RiccatiQp(int stateSize, int inputSize, int maxIntervals, int workers);
  ~RiccatiQp();

  void setStage(int k, const ReducedStage& reduced, const Matrix& stateHessian, int worker);
  /// Ends the horizon at knot k.
  void setFinalStage(int k, const Stage& stage);
  /// HPIPM's status only looks at one number, so the caller checks that the rest are finite.
  bool solve();
  /// Knot k's solution as (free inputs, state); returns how many numbers that is.
  int solution(int k, double* z) const;

 private:
  struct Hpipm;
  std::unique_ptr<Hpipm> hpipm_;
};

}  // namespace ocs2_locomanip
