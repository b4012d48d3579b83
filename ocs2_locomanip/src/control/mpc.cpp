#include "ocs2_locomanip/control/mpc.hpp"

#include <algorithm>
#include <chrono>

namespace ocs2_locomanip {
namespace {

constexpr auto kPollPeriod = std::chrono::microseconds(500);  // waking the thread would take a lock
constexpr double kJitter = 1e-3;                              // s, by which a request may be early
constexpr double kMaxInfeasibility = 0.5;                     // beyond it, a trajectory is no motion of the robot

}  // namespace

Mpc::Mpc(std::shared_ptr<const Model> model, const TrackingGrid& grid, std::unique_ptr<Solver> solver, bool threaded)
    : problem_(model, grid), solver_(std::move(solver)), requests_({0, 0.0, model->nominalState}) {
  if (!threaded) return;
  thread_ = std::thread([this] {
    while (!stopping_) {
      if (!takeDueRequest()) {
        std::this_thread::sleep_for(kPollPeriod);
      } else if (solve()) {
        solutions_.publish();
      }
    }
  });
}

Mpc::~Mpc() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
}

void Mpc::setReference(int motion, std::shared_ptr<const MotionReference> reference) {
  references_.back() = {motion, std::move(reference)};
  references_.publish();
}

void Mpc::request(int motion, double time, const Measurement& measured) {
  Request& request = requests_.back();
  request.motion = motion;
  request.time = time;
  request.state << measured.momentum(), measured.q;
  requests_.publish();
}

const TimedTrajectory* Mpc::solution(int motion) {
  solutions_.refresh();
  return solutions_.front().motion == motion ? &solutions_.front().value : nullptr;
}

void Mpc::catchUp() {
  if (thread_.joinable() || !takeDueRequest()) return;
  if (unpublished_) solutions_.publish();
  unpublished_ = solve();
}

bool Mpc::takeDueRequest() {
  if (!requests_.refresh()) return false;
  references_.refresh();
  const Request& request = requests_.front();
  if (request.motion != references_.front().motion) return false;
  if (nextSolve_.motion != request.motion) nextSolve_ = {request.motion, request.time};
  if (request.time < nextSolve_.value - kJitter) return false;
  nextSolve_.value = std::max(nextSolve_.value + kPeriod, request.time);
  return true;
}

bool Mpc::solve() {
  const double began = threadTime();
  const Request& request = requests_.front();
  auto& [motion, trajectory] = solutions_.back();
  motion = request.motion;
  bool solved = false;
  try {
    problem_.pose(*references_.front().value, request.time);
    problem_.guess(request.state, warmStart_.motion == motion ? &warmStart_.value : nullptr, trajectory);
    SolverSettings settings;
    settings.maxIterations = 1;
    const SolveReport report = solver_->solve(problem_.ocp(), settings, trajectory);
    solved = report.status != SolveStatus::kSingular && report.infeasibility < kMaxInfeasibility &&
             trajectory.states.allFinite() && trajectory.inputs.allFinite();
  } catch (const std::exception&) {  // it would end the process, and the robot would get no more commands
    solved = false;
  }
  if (solved) {
    warmStart_ = solutions_.back();
  } else {
    warmStart_.motion = 0;
    ++failures_;
  }
  solveTimes_.add(threadTime() - began);
  return solved;
}

}  // namespace ocs2_locomanip
