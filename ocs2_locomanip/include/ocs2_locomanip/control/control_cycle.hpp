#pragma once

#include "ocs2_locomanip/control/joint_drives.hpp"
#include "ocs2_locomanip/control/perception.hpp"
#include "ocs2_locomanip/control/stand.hpp"
#include "ocs2_locomanip/control/whole_body_controller.hpp"

namespace ocs2_locomanip {

/// What passes between the thread that gives orders and the one that runs the cycle.
struct Orders {
  enum class Halt { kNone, kPause, kLetGo };

  explicit Orders(const Model& model);

  AssignmentQueue assignments;
  std::atomic<SceneBelief*> belief = nullptr;  ///< one to take over
  std::atomic<Halt> halt = Halt::kNone;
  /// What a supervised controller reports once it is at rest: kStanding, until it is told kFinished or kGaveUp.
  std::atomic<ControlMode> verdict = ControlMode::kStanding;
  std::atomic<bool> isAtRest = true;
  TripleBuffer<Snapshot> snapshots;
};

/// One period of the controller, and its modes: from a state to a command that is always safe to send.
/// Nothing allocates after construction, waits or throws.
class ControlCycle {
 public:
  ControlCycle(const Model& model, const ControllerSettings& settings, SceneBelief& belief, Mpc& mpc, Orders& orders);

  /// Null for a period without a state.
  void update(const RobotState* state);
  /// For a reading that gave no state.
  void reject();

  const JointCommand& command() const { return drives_.command(); }
  const ControlStatus& status() const { return status_; }
  Perception& perception() { return perception_; }

 private:
  void control(const RobotState& state);
  void coast();
  void report();
  bool accept(const RobotState& state);
  bool hasFallen() const;
  void leavePlan(Fault fault, ControlMode mode);
  void takeOver();
  void beginStanding(Fault fault, bool mayKeepHold, const RobotState& state);
  void beginHolding(Fault fault);
  void takeOrders(const RobotState& state);
  std::uint32_t touchingLimbs(const RobotState& state) const;

  const Model& model_;
  const ControllerSettings& settings_;
  const Tuning tuning_;
  Mpc& mpc_;
  Orders& orders_;
  Perception perception_;
  Tracker tracker_;
  Stand stand_;
  WholeBodyController wbc_;
  JointDrives drives_;
  Setpoint setpoint_;

  ControlMode mode_ = ControlMode::kWaiting;
  ControlStatus status_;
  const Assignment* assignment_ = nullptr;
  bool mayKeepHold_ = false;
  RobotState last_;
  std::int64_t missedStates_ = 0;
  int beliefs_ = 0, statesWhileHolding_ = 0, failedQps_ = 0;
};

}  // namespace ocs2_locomanip
