#include "stage_cache.hpp"

#include <algorithm>

#include "ocs2_locomanip/solver/stopwatch.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kKnotTolerance = 2e-6;  // s; OCS2 nudges the nodes at events, and keeps nodes 1e-5 apart

}  // namespace

void StageCache::bind(Problem& problem, const Trajectory& guess, int workers) {
  guess_ = &guess;
  times_.resize(problem.intervals() + 1);
  for (int k = 0; k < count(times_); ++k) times_[k] = problem.time(k);

  const int states = problem.stateSize(), inputs = problem.inputSize();
  if (!knots_.empty() && (knots_[0].state.size() != states || knots_[0].input.size() != inputs)) knots_.clear();
  while (knots_.size() < times_.size()) knots_.emplace_back(states, inputs);
  for (Knot& knot : knots_) knot.isEvaluated = false;

  workers_.clear();
  workers_.emplace_back().problem = &problem;
  while (count(workers_) < workers) {
    Worker& worker = workers_.emplace_back();
    worker.clone = problem.clone();
    worker.problem = worker.clone.get();
  }
}

int StageCache::intervalAt(double time) const {
  const auto first = times_.begin() + 1;
  return static_cast<int>(std::upper_bound(first, times_.end() - 1, time + kKnotTolerance) - first);
}

bool StageCache::isKnot(double time) const { return std::abs(time - times_[intervalAt(time)]) <= kKnotTolerance; }

int StageCache::equalityCount(int k) {
  Knot& knot = knots_[k];
  const std::lock_guard lock(knot.mutex);
  return countEqualities(knot.isEvaluated ? knot.stage : evaluate(k, &guess_->states(k, 0), &guess_->inputs(k, 0)));
}

double StageCache::modelSeconds() const {
  double seconds = 0.0;
  for (const Worker& worker : workers_) seconds += worker.seconds;
  return seconds;
}

const Stage& StageCache::evaluate(int k, const double* state, const double* input) {
  Knot& knot = knots_[k];
  const bool isFinal = k == intervals();
  const Eigen::Map<const Vector> x(state, knot.state.size()), u(input, isFinal ? 0 : knot.input.size());
  if (knot.isEvaluated && x == knot.state && (isFinal || u == knot.input)) return knot.stage;

  Worker& worker = lockIdleWorker();
  const std::lock_guard lock(worker.mutex, std::adopt_lock);
  Stopwatch stopwatch;
  if (isFinal) {
    worker.problem->approximateFinal(state, knot.stage);
    ++sweeps_;
  } else {
    worker.problem->approximate(k, state, input, nullptr, knot.stage);
    knot.input = u;
  }
  knot.state = x;
  knot.isEvaluated = true;
  worker.seconds += stopwatch.lap();
  return knot.stage;
}

StageCache::Worker& StageCache::lockIdleWorker() {
  for (Worker& worker : workers_) {
    if (worker.mutex.try_lock()) return worker;
  }
  workers_.front().mutex.lock();
  return workers_.front();
}

int countEqualities(const Stage& stage) {
  return stage.equalities.size() + static_cast<int>(std::count(stage.pinned.begin(), stage.pinned.end(), true));
}

}  // namespace ocs2_locomanip
