#include "ocs2_locomanip/control/mpc.hpp"

#include <algorithm>
#include <chrono>

#include "ocs2_locomanip/control/real_time.hpp"

namespace ocs2_locomanip {
namespace {

constexpr auto kPollPeriod = std::chrono::microseconds(500);  // waking the thread would take a lock
constexpr double kJitter = 1e-3;                              // s, by which a request may be early
constexpr double kMaxInfeasibility = 0.5;                     // beyond it, a trajectory is no motion of the robot

}  // namespace

Mpc::Mpc(std::shared_ptr<const Model> model, const ControllerSettings& settings, std::unique_ptr<Solver> solver)
    : problem_(model, settings.grid),
      solver_(std::move(solver)),
      requests_({0, 0.0, 0.0, model->nominalState, TrackingCorrections(model->limbCount())}) {
  if (!settings.threaded) return;
  thread_ = std::thread([this, realTime = settings.realTime] {
    if (realTime) takePriority(Priority::kMpc);
    while (!stopping_) {
      const Assignment* const assignment = takeDueRequest();
      if (assignment == nullptr) {
        std::this_thread::sleep_for(kPollPeriod);
      } else if (solve(*assignment)) {
        solutions_.publish();
      }
    }
  });
}

Mpc::~Mpc() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
}

void Mpc::setAssignments(const AssignmentQueue::Alive& assignments) {
  assignments_.back() = assignments;
  assignments_.publish();
}

void Mpc::request(const Assignment& assignment, double time, const Measurement& measured,
                  const TrackingCorrections& corrections) {
  Request& request = requests_.back();
  request.motion = assignment.number;
  request.time = time;
  request.clock = measured.time;
  request.state << measured.momentum(), measured.q;
  request.corrections = corrections;
  requests_.publish();
}

const Mpc::Solution* Mpc::solution(int series) {
  solutions_.refresh();
  return solutions_.front().series == series ? &solutions_.front() : nullptr;
}

void Mpc::catchUp() {
  const Assignment* const assignment = thread_.joinable() ? nullptr : takeDueRequest();
  if (assignment == nullptr) return;
  if (unpublished_) solutions_.publish();
  unpublished_ = solve(*assignment);
}

// The assignment of a new request, if it is time to solve one.
const Assignment* Mpc::takeDueRequest() {
  if (!requests_.refresh()) return nullptr;
  assignments_.refresh();
  const Request& request = requests_.front();
  for (const auto& assignment : assignments_.front()) {
    if (assignment->number != request.motion) continue;
    if (std::exchange(dueSeries_, assignment->series) != assignment->series) due_ = request.clock;
    if (request.clock < due_ - kJitter) return nullptr;
    due_ = std::max(due_ + kPeriod, request.clock);
    return assignment.get();
  }
  return nullptr;
}

bool Mpc::solve(const Assignment& assignment) {
  const double began = threadTime();
  const Request& request = requests_.front();
  auto& [series, clock, trajectory] = solutions_.back();
  series = assignment.series;
  clock = request.clock;
  bool solved = false;
  try {
    problem_.pose(*assignment.reference, request.time);
    problem_.correct(*assignment.reference, request.corrections);
    problem_.guess(request.state, warmStart_.series == series ? &warmStart_.trajectory : nullptr, trajectory);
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
    warmStart_.series = 0;
    ++failures_;
  }
  solveTimes_.add(threadTime() - began);
  return solved;
}

}  // namespace ocs2_locomanip
