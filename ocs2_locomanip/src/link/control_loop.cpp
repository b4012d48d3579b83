#include "ocs2_locomanip/link/control_loop.hpp"

#include <future>
#include <utility>

namespace ocs2_locomanip {
namespace {

constexpr double kStoppingTime = 2.0;  // s, that an interrupted robot is given to stand

}  // namespace

bool runControlLoop(Controller& controller, const Plan& plan, RobotInterface& robot,
                    const ControlLoopOptions& options) {
  RobotState state;
  std::future<void> preparation;  // takes longer than a period, so the robot stands meanwhile
  bool hasStarted = false, hasFinished = false;
  ControlMode mode = ControlMode::kWaiting;
  double silence = 0.0, stopping = 0.0;
  while (silence < options.silence) {
    const bool hasState = robot.read(state, Controller::kPeriod);
    const JointCommand& command = hasState ? controller.update(state) : controller.updateWithoutState();
    const ControlStatus& status = controller.status();
    robot.write(command, status);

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
    } else if (!hasStarted && mode == ControlMode::kStanding) {
      hasStarted = true;
      preparation = std::async(std::launch::async, [&, state] { controller.follow(plan, state, options.placement); });
    }
  }
  return hasFinished;
}

}  // namespace ocs2_locomanip
