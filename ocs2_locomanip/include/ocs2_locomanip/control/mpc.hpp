#pragma once

#include <thread>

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

  Mpc(std::shared_ptr<const Model> model, const TrackingGrid& grid, std::unique_ptr<Solver> solver, bool threaded);
  ~Mpc();

  /// Sets the reference that requests with this `motion` number are solved for.
  void setReference(int motion, std::shared_ptr<const MotionReference> reference);
  /// `time` is the reference's.
  void request(int motion, double time, const Measurement& measured);
  /// The newest solution for this motion, or null. Valid until the next call.
  const TimedTrajectory* solution(int motion);
  /// Without a thread, solves here if a period has passed. The result comes out a period later, as if it took that
  /// long.
  void catchUp();

  const DurationHistogram& solveTimes() const { return solveTimes_; }
  std::uint64_t failures() const { return failures_; }

 private:
  struct Request {
    int motion = 0;
    double time = 0.0;
    Vector state;
  };
  template <typename Value>
  struct OfMotion {
    int motion = 0;
    Value value;
  };

  bool takeDueRequest();
  bool solve();

  TrackingProblem problem_;
  std::unique_ptr<Solver> solver_;
  TripleBuffer<OfMotion<std::shared_ptr<const MotionReference>>> references_;
  TripleBuffer<Request> requests_;
  TripleBuffer<OfMotion<TimedTrajectory>> solutions_;
  OfMotion<TimedTrajectory> warmStart_;
  OfMotion<double> nextSolve_{0, 0.0};
  bool unpublished_ = false;
  DurationHistogram solveTimes_;
  std::atomic<std::uint64_t> failures_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace ocs2_locomanip
