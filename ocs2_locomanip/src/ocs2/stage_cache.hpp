#pragma once

#include <deque>
#include <mutex>

#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

/// The stages of a Problem, looked up by time as OCS2 does. OCS2 asks for dynamics, cost and equalities separately, and
/// again at the start of the next iteration; each point is evaluated once. Its threads may share one cache.
class StageCache {
 public:
  /// Starts over with `problem`, which up to `workers` threads then evaluate at once. Both arguments must outlive their
  /// use here, and no solver may be running.
  void bind(Problem& problem, const Trajectory& guess, int workers);

  const Trajectory& guess() const { return *guess_; }
  int intervals() const { return count(times_) - 1; }
  double time(int knot) const { return times_[knot]; }
  double duration(int interval) const { return times_[interval + 1] - times_[interval]; }
  int intervalAt(double time) const;
  bool isKnot(double time) const;

  /// Calls read(stage) with knot k's stage at this point. The last knot has no input.
  template <typename Read>
  auto visit(int k, const double* state, const double* input, const Read& read) {
    const std::lock_guard lock(knots_[k].mutex);
    return read(evaluate(k, state, input));
  }
  /// The schedule fixes it, so any point will do.
  int equalityCount(int k);

  /// Seconds spent in the problem since `bind`, summed over threads.
  double modelSeconds() const;
  /// How often the last knot has been evaluated, which is once for each trial point of a line search.
  int sweeps() const { return sweeps_; }

  /// A Levenberg-Marquardt weight on the states. OCS2's SQP has none, so the cost adds it to its Hessian.
  double damping = 0.0;

 private:
  struct Knot {
    Knot(int stateSize, int inputSize) : state(stateSize), input(inputSize), stage(stateSize, inputSize) {}
    std::mutex mutex;
    bool isEvaluated = false;
    Vector state, input;
    Stage stage;
  };
  struct Worker {
    std::mutex mutex;
    Problem* problem = nullptr;
    std::unique_ptr<Problem> clone;
    double seconds = 0.0;
  };

  const Stage& evaluate(int k, const double* state, const double* input);
  Worker& lockIdleWorker();

  const Trajectory* guess_ = nullptr;
  int sweeps_ = 0;
  std::vector<double> times_;
  std::deque<Knot> knots_;
  std::deque<Worker> workers_;
};

/// The stage's equalities, and one for each pinned input.
int countEqualities(const Stage& stage);

}  // namespace ocs2_locomanip
