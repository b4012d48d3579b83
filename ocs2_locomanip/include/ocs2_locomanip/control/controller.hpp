#pragma once

#include <memory>

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/ocp/tracking_grid.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

class Solver;

struct ControllerSettings {
  std::string solver = "builtin";  ///< of the MPC; "ocs2" where OCS2 is in the build
  TrackingGrid grid;
  /// Off, `update` itself solves the MPC, whose result it uses a period later. That is repeatable, but not real time.
  bool threaded = true;
  double stateTimeout = 0.05;              ///< s without a valid state, after which the robot is held stiffly
  double mpcTimeout = 0.2;                 ///< s: the age of the MPC's solution at which the robot stops
  bool useMpc = true, trackForces = true;  ///< off only to study what each is for
};

/// Processor time per call, in seconds.
struct ControlTimings {
  double mpcMedian = 0.0, mpcP99 = 0.0, wbcMedian = 0.0, wbcP99 = 0.0;
};

/// The paper's two-layer tracker, with the fallbacks of docs/control.md.
///
/// One thread calls `update` or `updateWithoutState` every kPeriod, and reads `status`. Those neither allocate, wait
/// nor throw, and their command is always safe to send. The other calls may come from that thread or from one other.
class Controller {
 public:
  static constexpr double kPeriod = 0.0025;  ///< s

  /// Only the scene's robot, gait and friction matter.
  /// @throws std::invalid_argument for a bad scene or setting.
  explicit Controller(const Scene& scene, const ControllerSettings& settings = {});
  /// With a solver of one's own for the MPC, in place of the one that the settings name.
  Controller(const Scene& scene, const ControllerSettings& settings, std::unique_ptr<Solver> mpcSolver);
  ~Controller();

  /// Starts the plan at the next update, with its scene's origin at `placement` (x, y, yaw). If the robot, at `state`,
  /// is not at the plan's start, it first walks there in a straight line. Takes some milliseconds.
  /// @throws std::invalid_argument for another robot's plan or a bad state; std::logic_error unless isReady().
  void follow(const Plan& plan, const RobotState& state, const Vector3& placement = Vector3::Zero());
  /// Likewise, walks straight to x, y and yaw, and takes up the standing posture.
  void walkTo(const Vector3& pose, const RobotState& state);
  /// Lets go and stands.
  void stop();
  /// Whether the robot is at rest, and can start a motion.
  bool isReady() const;

  const JointCommand& update(const RobotState& state);
  /// For a period in which no state came.
  const JointCommand& updateWithoutState();
  const ControlStatus& status() const;
  /// Where the last valid state has a limb's tip. @throws std::out_of_range for a limb that the robot lacks.
  Vector3 tipPosition(int limb) const;

  ControlTimings timings() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> self_;
};

}  // namespace ocs2_locomanip
