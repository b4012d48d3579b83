#pragma once

#include "ocs2_locomanip/ocp/term.hpp"
#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

using Terms = std::vector<std::shared_ptr<const Term>>;

/// Every cost and constraint of the planner's problem (the paper's Sections S3 and S4).
Terms planningTerms();

/// The mode-parameterised problem: the dynamics of the model's robot and object, and a list of terms, over a schedule.
/// Set `schedule` and `targets`, then solve.
class Ocp final : public Problem {
 public:
  Ocp(std::shared_ptr<const Model> model, Terms terms);

  std::unique_ptr<Problem> clone() const override { return std::make_unique<Ocp>(*this); }
  int stateSize() const override { return model_->layout.stateSize; }
  int inputSize() const override { return model_->layout.inputSize; }
  int intervals() const override { return schedule.intervals(); }
  double time(int knot) const override { return schedule.time(knot); }
  void approximate(int k, const double* state, const double* input, const double* nextState, Stage& stage) override;
  void approximateFinal(const double* state, Stage& stage) override;
  /// Rolls the object out wherever nothing holds it: the knot at which it meets a stop is a discrete choice.
  void restore(Trajectory& trajectory) override;

  /// The least distance of a free tip from the object and the world, and of one arm from another, at instants that no
  /// term looks at.
  double clearanceBetweenKnots(const Matrix& states);

  const Model& model() const { return *model_; }

  ModeSchedule schedule;
  Targets targets;

 private:
  void beginStage(int k, double dt, const double* state, const double* input, Stage& stage);

  std::shared_ptr<const Model> model_;
  Terms terms_;
  PreComputation pre_;
  Vector halfway_;
};

}  // namespace ocs2_locomanip
