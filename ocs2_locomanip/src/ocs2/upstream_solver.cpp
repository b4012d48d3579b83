#include "ocs2_locomanip/ocs2/upstream_solver.hpp"

#include <ocs2_sqp/SqpMpc.h>

#include <stdexcept>

#include "adapter.hpp"
#include "ocs2_locomanip/ocs2/conversions.hpp"
#include "ocs2_locomanip/solver/stopwatch.hpp"
#include "upstream_settings.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFinishingDamping = 30.0;  // once the cost has settled, steps go to feasibility

bool isSameTime(double a, double b) { return std::abs(a - b) < 1e-9; }

/// Upstream takes one iteration per call, from the initializer's guess. Between calls this applies what its settings
/// cannot express: cancellation, the trust region, damping, the problem's restoration and a relative tolerance. So both
/// solvers have the same help, and stop by the same rule.
class UpstreamSolver final : public Solver {
 public:
  explicit UpstreamSolver(bool recedes) : recedes_(recedes) {}

  SolveReport solve(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) override {
    Stopwatch stopwatch;
    stages_->bind(problem, trajectory, settings.threads);
    configure(problem, settings);
    SolveReport report;
    assess(trajectory, report);
    report.status = iterate(problem, settings, trajectory, report);
    report.modelSeconds = stages_->modelSeconds() / static_cast<double>(settings_.nThreads);
    report.qpSeconds = stopwatch.lap() - report.modelSeconds;
    return report;
  }

 private:
  ocs2::SqpSolver& sqp() { return recedes_ ? *mpc_->getSolverPtr() : *solver_; }

  /// Upstream's settings are fixed at construction, so it is made anew when they change.
  void configure(const Problem& problem, const SolverSettings& settings) {
    const double horizon = problem.time(problem.intervals()) - problem.time(0);
    // A receding grid changes at each call: events alone place its nodes.
    ocs2::sqp::Settings wanted = upstreamSettings(settings, recedes_ ? horizon : longestInterval(problem));
    wanted.sqpIteration = 1;
    if (!(solver_ || mpc_) || !isSameTime(wanted.dt, settings_.dt) || wanted.nThreads != settings_.nThreads ||
        wanted.g_min != settings_.g_min) {
      settings_ = wanted;
      const ocs2::OptimalControlProblem definition = makeOptimalControlProblem(stages_);
      if (recedes_) {
        ocs2::mpc::Settings mpcSettings;
        mpcSettings.timeHorizon_ = horizon;
        mpc_ = std::make_unique<ocs2::SqpMpc>(mpcSettings, settings_, definition, *makeInitializer(stages_));
      } else {
        solver_ = std::make_unique<ocs2::SqpSolver>(settings_, definition, *makeInitializer(stages_));
      }
    }
    sqp().getReferenceManager().setModeSchedule(
        makeModeSchedule(problem, settings_.dt, std::vector<size_t>(problem.intervals())));
  }

  SolveStatus iterate(Problem& problem, const SolverSettings& settings, Trajectory& trajectory, SolveReport& report) {
    double& damping = stages_->damping = settings.damping;
    while (report.iterations < settings.maxIterations) {
      if (settings.cancelled != nullptr && *settings.cancelled) return SolveStatus::kCancelled;
      ++report.iterations;
      const int sweepsBefore = stages_->sweeps();
      if (!std::isfinite(report.cost) || !runUpstream(trajectory)) return SolveStatus::kSingular;
      const int backtracks = std::max(0, stages_->sweeps() - sweepsBefore - 1);
      const bool moved = next_.states != trajectory.states || next_.inputs != trajectory.inputs;
      const double stepLength =
          moved ? std::pow(settings_.alpha_decay, backtracks) * accept(problem, settings, trajectory) : 1.0;

      const double previousCost = report.cost;
      assess(trajectory, report);
      if (backtracks > 0) {
        damping = std::max(1.0, 5 * damping);
      } else if (report.cost < previousCost) {
        damping /= 2;
      }
      if (std::abs(report.cost - previousCost) <= settings.costTolerance * (1 + report.cost) * stepLength) {
        if (report.infeasibility < settings.feasibilityTolerance) return SolveStatus::kConverged;
        damping = std::max(10 * damping, kFinishingDamping);
      }
      if (!moved) return SolveStatus::kStalled;
    }
    return SolveStatus::kIterationLimit;
  }

  /// Moves `trajectory` toward `next_` as far as the trust region allows, and returns that share of the way.
  double accept(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) {
    const double share =
        std::min(1.0, settings.maxStateStep / (next_.states - trajectory.states).cwiseAbs().maxCoeff());
    if (share < 1.0) {
      next_.states = trajectory.states + share * (next_.states - trajectory.states);
      next_.inputs = trajectory.inputs + share * (next_.inputs - trajectory.inputs);
    }
    trajectory = next_;
    problem.restore(next_);
    // A restored point must be evaluated again, which a negligible correction is not worth.
    if ((next_.states - trajectory.states).cwiseAbs().maxCoeff() > settings.feasibilityTolerance / 10)
      trajectory = next_;
    return share;
  }

  /// One iteration from `trajectory` into `next_`. False if it fails.
  bool runUpstream(const Trajectory& trajectory) {
    const double start = stages_->time(0), end = stages_->time(stages_->intervals());
    const ocs2::vector_t state = trajectory.states.row(0);
    try {
      if (recedes_) {
        mpc_->reset();
        mpc_->run(start, state);
      } else {
        solver_->reset();
        solver_->run(start, state, end);
      }
    } catch (const std::runtime_error&) {  // how upstream reports a QP that it cannot solve
      return false;
    }
    next_ = toTrajectory(sqp().primalSolution(end));
    return next_.states.allFinite() && next_.inputs.allFinite();
  }

  /// Upstream has evaluated these stages last, unless its step was rejected or shortened.
  void assess(const Trajectory& at, SolveReport& report) {
    report.cost = report.infeasibility = 0.0;
    report.violation = {};
    double residualSum = 0.0;  // keeps a NaN, which max would drop
    const auto addResidual = [&](double value) {
      residualSum += value;
      report.infeasibility = std::max(report.infeasibility, std::abs(value));
    };
    for (int k = 0; k <= stages_->intervals(); ++k) {
      const double* const input = k < stages_->intervals() ? &at.inputs(k, 0) : nullptr;
      stages_->visit(k, &at.states(k, 0), input, [&](const Stage& stage) {
        report.cost += stage.cost;
        report.violation.note(stage.violation.amount, stage.violation.name);
        for (int i = 0; i < stage.step.size(); ++i) addResidual(stage.step.value(i) - at.states(k + 1, i));
        for (int i = 0; i < stage.equalities.size(); ++i) addResidual(stage.equalities.value(i));
      });
    }
    if (!std::isfinite(report.cost + residualSum)) report.cost = report.infeasibility = kInfinity;
  }

  bool recedes_;
  std::shared_ptr<StageCache> stages_ = std::make_shared<StageCache>();
  ocs2::sqp::Settings settings_;
  std::unique_ptr<ocs2::SqpSolver> solver_;
  std::unique_ptr<ocs2::SqpMpc> mpc_;
  Trajectory next_;
};

}  // namespace

bool hasOcs2() { return true; }

std::unique_ptr<Solver> makeUpstreamSolver() { return std::make_unique<UpstreamSolver>(false); }

std::unique_ptr<Solver> makeUpstreamMpc() { return std::make_unique<UpstreamSolver>(true); }

}  // namespace ocs2_locomanip
