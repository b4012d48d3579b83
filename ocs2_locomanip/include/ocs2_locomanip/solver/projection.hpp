#pragma once

#include "ocs2_locomanip/solver/aligned_rows.hpp"
#include "ocs2_locomanip/solver/stage.hpp"

namespace ocs2_locomanip {

/// A stage without its equalities, over the variables z = (free inputs, state, 1). It has room for any stage.
struct ReducedStage {
  ReducedStage(int stateSize, int inputSize);
  int width() const { return inputs + states + 1; }

  int inputs = 0, states = 0;  ///< the first knot's state is fixed, so it has none
  AlignedRows step;            ///< the next state's change is step * z
  Vector gradient, diagonal;
  AlignedRows factor;  ///< its first `factorRows` rows F add |F z|^2 / 2 to the cost
  int factorRows = 0, mostFactorRows;

  // Workspace.
  AlignedRows equalities;
  std::vector<int> uses;  ///< per stage column, by the equalities
  Vector pivotWeights;
};

/// Solves a stage's linearised equalities for some of the inputs, by Gauss-Jordan elimination with pivoting.
class Projection {
 public:
  Projection(int stateSize, int inputSize);

  /// False if the equalities contradict each other, as at a singular pose.
  bool reduce(const Stage& stage, const double* nextState, bool stateIsFixed, ReducedStage& reduced);
  /// The whole input's change for the reduced variables z. Pinned inputs get zero.
  void expand(const double* z, double* inputStep) const;

 private:
  void gatherEqualities(const Stage& stage, const double* nextState, int states, ReducedStage& reduced);
  bool eliminate(int rows, int states, ReducedStage& reduced);
  void substitute(SparseRows::View row, double scale, double* result) const;

  int stateSize_, width_ = 0;
  std::vector<int> free_, dependent_;  ///< inputs
  std::vector<int> place_;             ///< per stage column: its place in z, or -2 - its row in `gain_`, or -1
  AlignedRows gain_;                   ///< the dependent inputs' change is gain_ * z
};

}  // namespace ocs2_locomanip
