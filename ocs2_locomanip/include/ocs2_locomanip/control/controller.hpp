#pragma once

#include <memory>

#include "ocs2_locomanip/control/controller_settings.hpp"
#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/control/snapshot.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

class Solver;

/// Processor time per call, in seconds.
struct ControlTimings {
  double mpcMedian = 0.0, mpcP99 = 0.0, wbcMedian = 0.0, wbcP99 = 0.0;
};

/// The paper's two-layer tracker, with the estimators and fallbacks of docs/control.md.
///
/// One thread calls `update`, `sense` or `updateWithoutState` every kPeriod, passes sightings to `see`, and reads
/// `status`. Those neither allocate, wait nor throw, and their command is always safe to send. The other calls may come
/// from that thread or from one other.
class Controller {
 public:
  static constexpr double kPeriod = kControlPeriod;

  /// `follow` and `walkTo` need only the scene's robot, gait and friction. No mesh file is needed.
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
  /// Starts a plan that begins as the robot stands, in the scene as it is believed to lie. Returns the motion's number.
  /// @throws std::invalid_argument for a plan of another robot or object; std::logic_error unless isReady().
  int execute(const Plan& plan);
  /// Goes over to a plan that begins with the running one's state at its knot nearest to `planTime`, without stopping.
  /// Returns the motion's number. If the robot has by then come too near that time, or stopped, it is declined.
  /// @throws std::invalid_argument for a plan of another robot or object; std::logic_error if none has begun.
  int splice(const Plan& plan, double planTime);
  /// Replaces the belief, as when a door turns out to open the other way. Limbs keep hold.
  /// @throws std::invalid_argument for an object with other joints or contacts; std::logic_error unless isReady().
  void believe(const Scene& scene, const Vector3& placement, const Vector& positions);
  /// Lets go and stands.
  void stop();
  /// Stands, but keeps hold of an object that would move off, as the robot does after a fault.
  void pause();
  /// Ends a supervised task.
  void conclude(bool isDone);
  /// Valid until the next call.
  const Snapshot& snapshot();
  /// Whether the robot is at rest, and can start a motion.
  bool isReady() const;

  const JointCommand& update(const RobotState& state);
  /// In place of `update`, for a robot without a state estimator. Its world is then the one in which it begins at the
  /// scene's start.
  const JointCommand& sense(const SensorReading& reading);
  /// The state that `sense` last made.
  const RobotState& estimate() const;
  void see(const Sighting& sighting);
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
