#include "ocs2_locomanip/link/control_loop.hpp"

#include <future>
#include <utility>

namespace ocs2_locomanip {
namespace {

constexpr double kStoppingTime = 2.0;  // s, that an interrupted robot is given to stand
constexpr double kLookingTime = 0.8;   // s, in which a robot with raw sensors may sight the scene before it sets off

}  // namespace

bool exchange(Controller& controller, RobotInterface& robot, Inbox& inbox) {
  robot.receive(inbox, Controller::kPeriod);
  const JointCommand& command = inbox.news == Inbox::News::kState     ? controller.update(inbox.state)
                                : inbox.news == Inbox::News::kReading ? controller.sense(inbox.reading)
                                                                      : controller.updateWithoutState();
  robot.write(command, controller.status());
  for (int i = 0; i < inbox.sightingCount; ++i) controller.see(inbox.sightings[i]);
  return inbox.news != Inbox::News::kNone;
}

bool runControlLoop(Controller& controller, const Plan& plan, RobotInterface& robot,
                    const ControlLoopOptions& options) {
  Inbox inbox;
  std::future<void> preparation;  // takes longer than a period, so the robot stands meanwhile
  bool hasStarted = false, hasFinished = false;
  ControlMode mode = ControlMode::kWaiting;
  double silence = 0.0, stopping = 0.0, looking = 0.0;
  while (silence < options.silence) {
    const bool hasState = exchange(controller, robot, inbox);
    const ControlStatus& status = controller.status();
    silence = hasState || status.mode == ControlMode::kWaiting ? 0.0 : silence + Controller::kPeriod;
    hasFinished |= status.mode == ControlMode::kFinished;
    if (std::exchange(mode, status.mode) != status.mode && options.onChange) options.onChange(status);
    if (preparation.valid() && preparation.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      preparation.get();
    }
    if (options.interrupted != nullptr && *options.interrupted) {
      controller.stop();
      const bool isAtRest = controller.isReady() && mode != ControlMode::kFinished && !preparation.valid();
      if (isAtRest || (stopping += Controller::kPeriod) > kStoppingTime) break;
    } else if (!hasStarted && hasState && mode == ControlMode::kStanding && controller.isReady()) {
      const bool isRaw = inbox.news == Inbox::News::kReading;
      if (isRaw && (looking += Controller::kPeriod) < kLookingTime) continue;
      hasStarted = true;
      const Snapshot& known = controller.snapshot();
      const Vector3 placement = known.sightings.used > 0 ? known.placement : options.placement;
      preparation = std::async(std::launch::async, [&, placement, state = isRaw ? controller.estimate() : inbox.state] {
        controller.follow(plan, state, placement);
        if (options.onStart) options.onStart(placement);
      });
    }
  }
  return hasFinished;
}

}  // namespace ocs2_locomanip
