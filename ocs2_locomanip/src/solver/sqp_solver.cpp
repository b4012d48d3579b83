#include "ocs2_locomanip/solver/sqp_solver.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/solver/stopwatch.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kChunk = 8;  // neighbouring knots share kinematics, so a worker takes several at once
constexpr int kMaxBacktracks = 6;
constexpr double kArmijo = 1e-4;
constexpr double kFilterMargin = 1e-3;
constexpr double kResidualPrice = 1e4;
constexpr double kFinishingDamping = 300.0;
constexpr double kLargeResidual = 0.05;  // per interval, root mean square

}  // namespace

void SqpSolver::prepare(Problem& problem, int threads) {
  const int states = problem.stateSize(), inputs = problem.inputSize();
  intervals_ = problem.intervals();
  const bool fits = count(stages_) > intervals_ && stages_[0].stateSize() == states &&
                    stages_[0].inputSize() == inputs && team_->size() == threads;
  if (!fits) {
    stages_.clear();
    projections_.clear();
    stages_.reserve(intervals_ + 1);
    for (int k = 0; k <= intervals_; ++k) {
      stages_.emplace_back(states, inputs);
      projections_.emplace_back(states, inputs);
    }
    reduced_.clear();
    while (count(reduced_) < threads) reduced_.emplace_back(states, inputs);
    team_ = std::make_unique<WorkerTeam>(threads);
    qp_ = std::make_unique<RiccatiQp>(states, inputs, intervals_, threads);
    variables_.resize(states + inputs + 1);
    change_.resize(states + inputs);
    step_ = trial_ = {Matrix::Zero(intervals_ + 1, states), Matrix::Zero(intervals_, inputs)};
  }
  clones_.clear();
  problems_.assign(1, &problem);
  while (count(problems_) < threads) problems_.push_back(clones_.emplace_back(problem.clone()).get());
}

template <typename Task>
void SqpSolver::forEachInterval(const Task& task) {
  std::atomic<int> next = 0;
  team_->run([&](int worker) {
    for (int first; (first = next.fetch_add(kChunk)) < intervals_;) {
      for (int k = first; k < std::min(first + kChunk, intervals_); ++k) task(k, worker);
    }
  });
}

// Trial points get derivatives too: most are accepted, and then the next QP needs no second pass.
SqpSolver::Performance SqpSolver::approximate(const Trajectory& at) {
  forEachInterval([&](int k, int worker) {
    problems_[worker]->approximate(k, &at.states(k, 0), &at.inputs(k, 0), &at.states(k + 1, 0), stages_[k]);
  });
  problems_[0]->approximateFinal(&at.states(intervals_, 0), stages_[intervals_]);

  Performance performance;
  const auto addResidual = [&](double value) {
    performance.residual += value * value;
    performance.infeasibility = std::max(performance.infeasibility, std::abs(value));
  };
  for (int k = 0; k <= intervals_; ++k) {
    const Stage& stage = stages_[k];
    performance.cost += stage.cost;
    performance.violation.note(stage.violation.amount, stage.violation.name);
    for (int i = 0; i < stage.step.size(); ++i) addResidual(stage.step.value(i) - at.states(k + 1, i));
    for (int i = 0; i < stage.equalities.size(); ++i) addResidual(stage.equalities.value(i));
  }
  performance.residual = std::sqrt(performance.residual);
  if (!std::isfinite(performance.cost + performance.residual)) return {kInfinity, kInfinity, kInfinity, {}};
  return performance;
}

// A worker projects its block while the block after it is being swept, then sweeps its own.
bool SqpSolver::sweepBackward(const Trajectory& at) {
  qp_->setFinalStage(intervals_, stages_[intervals_]);
  const int blocks = (intervals_ + RiccatiQp::kBlock - 1) / RiccatiQp::kBlock;
  std::atomic<int> unclaimed = blocks, unswept = blocks;
  std::atomic<bool> solvable = true;
  team_->run([&](int worker) {
    ReducedStage& reduced = reduced_[worker];
    for (int block; (block = --unclaimed) >= 0;) {
      const int first = block * RiccatiQp::kBlock;
      for (int k = first; k < std::min(first + RiccatiQp::kBlock, intervals_) && solvable; ++k) {
        if (projections_[k].reduce(stages_[k], &at.states(k + 1, 0), k == 0, reduced)) {
          reduced.diagonal.segment(reduced.inputs, reduced.states).array() += damping_;
          qp_->setStage(k, reduced, stages_[k].stateHessian, worker);
        } else {
          solvable = false;
        }
      }
      team_->waitUntil([&] { return unswept == block + 1; });
      if (solvable && !qp_->sweep(block, worker)) solvable = false;
      team_->announce([&] { unswept = block; });
    }
  });
  return solvable;
}

bool SqpSolver::computeStep(const Trajectory& at) {
  if (!sweepBackward(at)) return false;
  const int states = stages_[0].stateSize(), inputs = stages_[0].inputSize();
  slope_ = 0.0;
  for (int k = 0; k < intervals_; ++k) {
    const Stage& stage = stages_[k];
    change_.head(states) = step_.states.row(k);
    qp_->feedBack(k, change_.data(), variables_.data());
    projections_[k].expand(variables_.data(), &change_[states]);
    step_.inputs.row(k) = change_.tail(inputs);
    slope_ += change_.dot(stage.gradient);
    for (int i = 0; i < states; ++i) {
      double next = stage.step.value(i) - at.states(k + 1, i);
      for (const Entry& entry : stage.step.row(i)) next += entry.value * change_[entry.column];
      step_.states(k + 1, i) = next;
    }
  }
  slope_ += step_.states.row(intervals_).dot(stages_[intervals_].gradient.head(states));
  return std::isfinite(slope_);  // any NaN in the step reaches the slope
}

// The filter takes a step that is cheaper or more feasible.
bool SqpSolver::searchLine(const SolverSettings& settings, bool isFirst, Trajectory& trajectory,
                           Performance& performance) {
  const auto stateStep = step_.states.topRows(intervals_ + 1);
  const double large = kLargeResidual * std::sqrt(intervals_);
  const bool isFeasible = performance.infeasibility < settings.feasibilityTolerance;
  stepLength_ = std::min(1.0, settings.maxStateStep / stateStep.cwiseAbs().maxCoeff());
  for (int attempt = 0; attempt <= kMaxBacktracks; ++attempt, stepLength_ /= 2) {
    trial_.states.topRows(intervals_ + 1) = trajectory.states + stepLength_ * stateStep;
    trial_.inputs.topRows(intervals_) = trajectory.inputs + stepLength_ * step_.inputs.topRows(intervals_);
    problems_[0]->restore(trial_);
    const Performance trial = approximate(trial_);

    const bool cheaper = trial.cost < performance.cost + kArmijo * stepLength_ * std::min(slope_, 0.0);
    const bool moreFeasible = !isFeasible && trial.residual < (1 - kFilterMargin) * performance.residual;
    // Feasibility may cost what the model predicts and somewhat more, but not a plunge through a barrier.
    // The nearer it is, the less; but a guess may be far from any motion whatever its residual.
    const double margin = isFirst ? 1.0 : std::min(1.0, performance.residual / large);
    const double affordable = performance.cost + 2 * stepLength_ * std::abs(slope_) +
                              margin * (performance.cost + margin * kResidualPrice * performance.residual);
    if (!(cheaper && trial.residual < large) && !(moreFeasible && trial.cost < affordable)) continue;

    // Gauss-Newton misses the curvature of the constraints; where that matters, full steps overshoot.
    if (attempt > 0) {
      damping_ = std::max(1.0, 5 * damping_);
    } else if (cheaper) {
      damping_ /= 2;
    }
    trajectory.states = trial_.states.topRows(intervals_ + 1);
    trajectory.inputs = trial_.inputs.topRows(intervals_);
    performance = trial;
    return true;
  }
  return false;
}

SolveReport SqpSolver::solve(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) {
  prepare(problem, std::max(1, settings.threads));
  damping_ = settings.damping;
  SolveReport report;
  Stopwatch stopwatch;
  Performance performance = approximate(trajectory);
  for (int k = 0; k < intervals_; ++k) {
    for (int i = 0; i < problem.inputSize(); ++i) {
      if (stages_[k].pinned[i]) trajectory.inputs(k, i) = 0.0;
    }
  }
  report.modelSeconds += stopwatch.lap();

  const auto iterate = [&] {
    while (report.iterations < settings.maxIterations) {
      if (settings.cancelled != nullptr && *settings.cancelled) return SolveStatus::kCancelled;
      ++report.iterations;
      const bool hasStep = std::isfinite(performance.cost) && computeStep(trajectory);
      report.qpSeconds += stopwatch.lap();
      if (!hasStep) return SolveStatus::kSingular;

      const double previousCost = performance.cost;
      const bool moved = searchLine(settings, report.iterations == 1, trajectory, performance);
      report.modelSeconds += stopwatch.lap();
      const bool isFeasible = performance.infeasibility < settings.feasibilityTolerance;
      const double change = std::abs(performance.cost - previousCost);
      if (change <= settings.costTolerance * (1 + performance.cost) * (moved ? stepLength_ : 1.0)) {
        if (isFeasible) return SolveStatus::kConverged;
        damping_ = std::max(10 * damping_, kFinishingDamping);  // the cost has settled: spend the steps on feasibility
      }
      if (!moved) return SolveStatus::kStalled;
    }
    return SolveStatus::kIterationLimit;
  };
  report.status = iterate();
  report.cost = performance.cost;
  report.infeasibility = performance.infeasibility;
  report.violation = performance.violation;
  return report;
}

}  // namespace ocs2_locomanip
