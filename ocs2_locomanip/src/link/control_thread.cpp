#include "ocs2_locomanip/link/control_thread.hpp"

#include "ocs2_locomanip/control/real_time.hpp"
#include "ocs2_locomanip/link/control_loop.hpp"

namespace ocs2_locomanip {

ControlThread::ControlThread(Controller& controller, RobotInterface& robot)
    : thread_([this, &controller, &robot] {
        isRealTime_ = takePriority(Priority::kCommands);
        Inbox inbox;
        for (bool hasMet = false; !closing_;) {
          const bool hasNews = exchange(controller, robot, inbox);
          hasMet |= hasNews;
          silence_ = hasNews || !hasMet ? 0.0 : silence_ + Controller::kPeriod;
        }
      }) {}

void ControlThread::close() {
  closing_ = true;
  if (thread_.joinable()) thread_.join();
}

}  // namespace ocs2_locomanip
