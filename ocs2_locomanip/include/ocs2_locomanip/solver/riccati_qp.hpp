#pragma once

#include <memory>

#include "ocs2_locomanip/solver/projection.hpp"

namespace ocs2_locomanip {

/// The projected QP, which has no constraints but the dynamics, solved by HPIPM's Riccati recursion.
///
/// The horizon is swept backward in blocks, each ending in the cost-to-go of the one after it, and only the feedback
/// is kept. So a long problem stays in the cache, and one worker can sweep while the others set their next blocks.
class RiccatiQp {
 public:
  static constexpr int kBlock = 12;  ///< intervals; block b starts at knot b * kBlock

  /// Allocates for up to `maxIntervals` intervals. Each worker holds one block at a time.
  RiccatiQp(int stateSize, int inputSize, int maxIntervals, int workers);
  ~RiccatiQp();

  /// Ends the horizon at knot k. It comes first.
  void setFinalStage(int k, const Stage& stage);
  void setStage(int k, const ReducedStage& reduced, const Matrix& stateHessian, int worker);
  /// Once the worker has set the block's stages, and the block after it is swept.
  /// HPIPM's status only looks at one number, so the caller checks that the rest are finite.
  bool sweep(int block, int worker);
  /// Writes knot k's variables z = (free inputs, state, 1), for this change of its state.
  void feedBack(int k, const double* stateStep, double* z);

 private:
  struct Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace ocs2_locomanip
