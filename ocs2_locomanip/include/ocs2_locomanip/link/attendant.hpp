#pragma once

#include <mutex>

#include "ocs2_locomanip/control/controller.hpp"
#include "ocs2_locomanip/link/posture_mover.hpp"
#include "ocs2_locomanip/link/start_check.hpp"

namespace ocs2_locomanip {

enum class Phase {
  kChecking,   ///< nothing is sent in this phase or the next two
  kReady,      ///< for the operator's go
  kReleasing,  ///< the robot's own controller
  kGettingUp,
  kWorking,  ///< the controller has the robot
  kStopped,  ///< by the operator; it stands until told to lie down
  kLyingDown,
  kLimp,
  kOver,  ///< nothing is sent
};

const char* describe(Phase phase);

struct AttendantOptions {
  bool go = false;      ///< start once the checks pass, and give up if they do not
  bool dryRun = false;  ///< go through the phases, but send nothing and release nothing
};

/// Stands between a controller and a real robot, for the person beside it: it checks the robot, waits for their go,
/// gets it up, and lays it down. The controller hears of the robot only while it stands, and waits until then.
class Attendant final : public RobotInterface {
 public:
  /// The last verdict of the checks before the start.
  struct Findings {
    std::string problem;
    Vector positions;  ///< empty until there is one
  };

  Attendant(const Scene& scene, Controller& controller, Link& link, const AttendantOptions& options);

  bool read(RobotState&, double) override { return false; }
  void receive(Inbox& inbox, double timeout) override;
  void write(const JointCommand& command, const ControlStatus& status) override;

  // The rest is for any thread.

  /// The robot lets go, stands and lies down, and the commands end.
  void leave() { isLeaving_ = true; }
  bool isLeaving() const { return isLeaving_; }
  Phase phase() const { return phase_; }
  /// What has gone wrong and ends the run, or nothing.
  std::string failure() const;
  Findings findings() const;
  /// Whether the last checks before the start found nothing.
  bool hasPassed() const { return hasPassed_; }
  const AttendantOptions& options() const { return options_; }
  const std::vector<std::string>& jointNames() const { return model_->scene.robot.joints; }

 private:
  void enter(Phase phase);
  void fail(const char* failure, Phase next);
  void obey(Request request);
  void watchLink(bool hasNews);
  void step(const Inbox& inbox, double dt);
  void check(const Inbox& inbox);
  void start();
  void getUp(double dt);
  void lieDown();

  const std::shared_ptr<const Model> model_;
  Controller& controller_;
  Link& link_;
  const AttendantOptions options_;
  const Crouch crouch_;
  Inspector inspector_;
  StartCheck check_;
  PostureMover mover_;

  std::atomic<Phase> phase_ = Phase::kChecking;
  std::atomic<bool> isLeaving_ = false, hasPassed_ = false;
  std::atomic<const char*> failure_ = nullptr;
  mutable std::mutex mutex_;  ///< of the next, which the control thread writes only before it sends anything
  Findings findings_;

  SensorReading reading_;
  const RobotState* estimate_ = nullptr;
  Vector lastTorque_;
  bool hasGo_, isBalancing_ = false, isTaskOver_ = false;
  int passes_ = 0, refusals_ = 0;
  double inPhase_ = 0.0, leavingFor_ = 0.0;  ///< s of the robot's time
  double heardAt_ = 0.0, countedAt_ = 0.0;   ///< by the clock
  std::uint64_t foreignBefore_ = 0;
};

}  // namespace ocs2_locomanip
