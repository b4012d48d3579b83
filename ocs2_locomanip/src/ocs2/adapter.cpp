#include "adapter.hpp"

#include <algorithm>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

using ocs2::vector_t;
using Linear = ocs2::VectorFunctionLinearApproximation;
using Quadratic = ocs2::ScalarFunctionQuadraticApproximation;

/// Adds `value` to the derivative of `row` by a stage's state or input column.
void addDerivative(Linear& function, int row, int column, double value) {
  const auto states = function.dfdx.cols();
  (column < states ? function.dfdx(row, column) : function.dfdu(row, column - states)) += value;
}

vector_t stepResult(const Stage& stage) { return Eigen::Map<const Vector>(stage.step.values(), stage.step.size()); }

class StageDynamics final : public ocs2::SystemDynamicsBase {
 public:
  explicit StageDynamics(std::shared_ptr<StageCache> stages) : stages_(std::move(stages)) {}
  StageDynamics* clone() const override { return new StageDynamics(*this); }

  vector_t computeFlowMap(double time, const vector_t& state, const vector_t& input,
                          const ocs2::PreComputation&) override {
    const int k = stages_->intervalAt(time);
    return (stages_->visit(k, state.data(), input.data(), stepResult) - state) / stages_->duration(k);
  }

  Linear linearApproximation(double time, const vector_t& state, const vector_t& input,
                             const ocs2::PreComputation&) override {
    const int k = stages_->intervalAt(time);
    const double rate = 1 / stages_->duration(k);
    return stages_->visit(k, state.data(), input.data(), [&](const Stage& stage) {
      Linear flow = Linear::Zero(stage.stateSize(), stage.stateSize(), stage.inputSize());
      flow.f = rate * (stepResult(stage) - state);
      flow.dfdx.diagonal().setConstant(-rate);
      for (int i = 0; i < stage.step.size(); ++i) {
        for (const Entry& entry : stage.step.row(i)) addDerivative(flow, i, entry.column, rate * entry.value);
      }
      return flow;
    });
  }

 private:
  std::shared_ptr<StageCache> stages_;
};

Quadratic stateCost(const Stage& stage, double scale) {
  Quadratic cost;
  cost.f = scale * stage.cost;
  cost.dfdx = scale * stage.gradient.head(stage.stateSize());
  cost.dfdxx = scale * stage.stateHessian.transpose();  // symmetric; this way the copy is contiguous
  cost.dfdxx.diagonal() += scale * stage.diagonal.head(stage.stateSize());
  return cost;
}

Quadratic stateInputCost(const Stage& stage, double damping, double scale) {
  const int states = stage.stateSize(), inputs = stage.inputSize();
  Quadratic cost = stateCost(stage, scale);
  cost.dfdxx.diagonal().array() += scale * damping;
  cost.dfdu = scale * stage.gradient.tail(inputs);
  cost.dfdux.setZero(inputs, states);
  cost.dfduu = (scale * stage.diagonal.tail(inputs)).asDiagonal();
  for (int i = 0; i < stage.curvature.size(); ++i) {
    for (const Entry& a : stage.curvature.row(i)) {
      const double weight = scale * stage.curvature.value(i) * a.value;
      for (const Entry& b : stage.curvature.row(i)) {
        if (a.column >= states) {
          (b.column >= states ? cost.dfduu(b.column - states, a.column - states)
                              : cost.dfdux(a.column - states, b.column)) += weight * b.value;
        } else if (b.column < states) {
          cost.dfdxx(b.column, a.column) += weight * b.value;
        }
      }
    }
  }
  return cost;
}

/// Costs and soft constraints together. Their targets reach the problem through the reference manager.
class StageCost final : public ocs2::StateInputCost {
 public:
  explicit StageCost(std::shared_ptr<StageCache> stages) : stages_(std::move(stages)) {}
  StageCost* clone() const override { return new StageCost(*this); }

  double getValue(double time, const vector_t& state, const vector_t& input, const ocs2::TargetTrajectories&,
                  const ocs2::PreComputation&) const override {
    const int k = stages_->intervalAt(time);
    return stages_->visit(k, state.data(), input.data(),
                          [&](const Stage& stage) { return stage.cost / stages_->duration(k); });
  }

  Quadratic getQuadraticApproximation(double time, const vector_t& state, const vector_t& input,
                                      const ocs2::TargetTrajectories&, const ocs2::PreComputation&) const override {
    const int k = stages_->intervalAt(time);
    return stages_->visit(k, state.data(), input.data(), [&](const Stage& stage) {
      return stateInputCost(stage, stages_->damping, 1 / stages_->duration(k));
    });
  }

 private:
  std::shared_ptr<StageCache> stages_;
};

class FinalCost final : public ocs2::StateCost {
 public:
  explicit FinalCost(std::shared_ptr<StageCache> stages) : stages_(std::move(stages)) {}
  FinalCost* clone() const override { return new FinalCost(*this); }

  double getValue(double, const vector_t& state, const ocs2::TargetTrajectories&,
                  const ocs2::PreComputation&) const override {
    return stages_->visit(stages_->intervals(), state.data(), nullptr, [](const Stage& stage) { return stage.cost; });
  }

  Quadratic getQuadraticApproximation(double, const vector_t& state, const ocs2::TargetTrajectories&,
                                      const ocs2::PreComputation&) const override {
    return stages_->visit(stages_->intervals(), state.data(), nullptr,
                          [](const Stage& stage) { return stateCost(stage, 1.0); });
  }

 private:
  std::shared_ptr<StageCache> stages_;
};

vector_t equalityValues(const Stage& stage, const vector_t& input) {
  vector_t values(countEqualities(stage));
  int row = stage.equalities.size();
  std::copy_n(stage.equalities.values(), row, values.data());
  for (int i = 0; i < stage.inputSize(); ++i) {
    if (stage.pinned[i]) values[row++] = input[i];
  }
  return values;
}

/// g(x, u, step(x, u)) = 0, and u = 0 for the pinned inputs.
class StageEqualities final : public ocs2::StateInputConstraint {
 public:
  explicit StageEqualities(std::shared_ptr<StageCache> stages)
      : StateInputConstraint(ocs2::ConstraintOrder::Linear), stages_(std::move(stages)) {}
  StageEqualities* clone() const override { return new StageEqualities(*this); }

  size_t getNumConstraints(double time) const override { return stages_->equalityCount(knotAt(time)); }

  vector_t getValue(double time, const vector_t& state, const vector_t& input,
                    const ocs2::PreComputation&) const override {
    return stages_->visit(knotAt(time), state.data(), input.data(),
                          [&](const Stage& stage) { return equalityValues(stage, input); });
  }

  Linear getLinearApproximation(double time, const vector_t& state, const vector_t& input,
                                const ocs2::PreComputation&) const override {
    return stages_->visit(knotAt(time), state.data(), input.data(), [&](const Stage& stage) {
      Linear result = Linear::Zero(countEqualities(stage), stage.stateSize(), stage.inputSize());
      result.f = equalityValues(stage, input);
      int row = 0;
      for (; row < stage.equalities.size(); ++row) {
        for (const Entry& entry : stage.equalities.row(row)) {
          if (entry.column < stage.nextColumn()) {
            addDerivative(result, row, entry.column, entry.value);
            continue;
          }
          for (const Entry& inner : stage.step.row(entry.column - stage.nextColumn())) {
            addDerivative(result, row, inner.column, entry.value * inner.value);
          }
        }
      }
      for (int i = 0; i < stage.inputSize(); ++i) {
        if (stage.pinned[i]) result.dfdu(row++, i) = 1.0;
      }
      return result;
    });
  }

 private:
  int knotAt(double time) const {
    if (stages_->isKnot(time)) return stages_->intervalAt(time);
    throw std::invalid_argument("the problem has no knot at " + std::to_string(time) +
                                " s: give the solver the interface's reference manager, and the dt of its settings");
  }

  std::shared_ptr<StageCache> stages_;
};

class GuessInitializer final : public ocs2::Initializer {
 public:
  explicit GuessInitializer(std::shared_ptr<const StageCache> stages) : stages_(std::move(stages)) {}
  GuessInitializer* clone() const override { return new GuessInitializer(*this); }

  void compute(double time, const vector_t&, double, vector_t& input, vector_t& nextState) override {
    const int k = stages_->intervalAt(time);
    input = stages_->guess().inputs.row(k);
    nextState = stages_->guess().states.row(k + 1);
  }

 private:
  std::shared_ptr<const StageCache> stages_;
};

}  // namespace

ocs2::OptimalControlProblem makeOptimalControlProblem(const std::shared_ptr<StageCache>& stages) {
  ocs2::OptimalControlProblem problem;
  problem.dynamicsPtr = std::make_unique<StageDynamics>(stages);
  problem.costPtr->add("locomanipCost", std::make_unique<StageCost>(stages));
  problem.finalCostPtr->add("locomanipFinalCost", std::make_unique<FinalCost>(stages));
  problem.equalityConstraintPtr->add("locomanipEqualities", std::make_unique<StageEqualities>(stages));
  return problem;
}

std::unique_ptr<ocs2::Initializer> makeInitializer(std::shared_ptr<const StageCache> stages) {
  return std::make_unique<GuessInitializer>(std::move(stages));
}

ocs2::ModeSchedule makeModeSchedule(const Problem& problem, double step, const std::vector<size_t>& modes) {
  constexpr double kRounding = 1e-9;  // s
  ocs2::ModeSchedule schedule({}, {modes.front()});
  for (int k = 1; k < problem.intervals(); ++k) {
    if (modes[k] == modes[k - 1] && problem.time(k) - problem.time(k - 1) > step - kRounding) continue;
    schedule.eventTimes.push_back(problem.time(k));
    schedule.modeSequence.push_back(modes[k]);
  }
  return schedule;
}

double longestInterval(const Problem& problem) {
  double longest = 0.0;
  for (int k = 0; k < problem.intervals(); ++k) longest = std::max(longest, problem.time(k + 1) - problem.time(k));
  return longest;
}

}  // namespace ocs2_locomanip
