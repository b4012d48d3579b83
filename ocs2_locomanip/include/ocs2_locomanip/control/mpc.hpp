#pragma once

#include <thread>

#include "ocs2_locomanip/control/assignment.hpp"
#include "ocs2_locomanip/control/controller_settings.hpp"
#include "ocs2_locomanip/control/duration_histogram.hpp"
#include "ocs2_locomanip/control/triple_buffer.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"
#include "ocs2_locomanip/ocp/tracking_problem.hpp"
#include "ocs2_locomanip/solver/solver.hpp"

namespace ocs2_locomanip {

/// The solver of the MPC's problem: "builtin", or "ocs2" where OCS2 is in the build.
/// It is given an Ocp whose horizon moves on at each call. @throws std::invalid_argument for any other name.
std::unique_ptr<Solver> makeMpcSolver(const std::string& name);

/// The first layer of the tracker: one warm-started SQP iteration per period, on a thread of its own or in lock step.
/// Periods are counted on the robot's clock. `request` and `solution` neither allocate nor wait.
class Mpc {
 public:
  static constexpr double kPeriod = 0.01;  ///< s

  struct Solution {
    int series = 0;      ///< of the assignment
    double clock = 0.0;  ///< the robot's, at the state that it starts from
    TimedTrajectory trajectory;
  };

  Mpc(std::shared_ptr<const Model> model, const ControllerSettings& settings, std::unique_ptr<Solver> solver);
  ~Mpc();

  /// Sets the assignments that requests may name.
  void setAssignments(const AssignmentQueue::Alive& assignments);
  /// `time` is the reference's.
  void request(const Assignment& assignment, double time, const Measurement& measured,
               const TrackingCorrections& corrections);
  /// The newest solution for this series of assignments, or null. Valid until the next call.
  const Solution* solution(int series);
  /// Without a thread, solves here if a period has passed. The result comes out a period later, as if it took that
  /// long.
  void catchUp();

  const DurationHistogram& solveTimes() const { return solveTimes_; }
  std::uint64_t failures() const { return failures_; }

 private:
  struct Request {
    int motion = 0;
    double time = 0.0, clock = 0.0;
    Vector state;
    TrackingCorrections corrections;
  };

  const Assignment* takeDueRequest();
  bool solve(const Assignment& assignment);

  TrackingProblem problem_;
  std::unique_ptr<Solver> solver_;
  TripleBuffer<AssignmentQueue::Alive> assignments_;
  TripleBuffer<Request> requests_;
  TripleBuffer<Solution> solutions_;
  Solution warmStart_;
  int dueSeries_ = 0;
  double due_ = 0.0;
  bool unpublished_ = false;
  DurationHistogram solveTimes_;
  std::atomic<std::uint64_t> failures_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace ocs2_locomanip
