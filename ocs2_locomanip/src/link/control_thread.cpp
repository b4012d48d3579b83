#include "ocs2_locomanip/link/control_thread.hpp"

#include <future>

#include "ocs2_locomanip/control/real_time.hpp"
#include "ocs2_locomanip/link/control_loop.hpp"

namespace ocs2_locomanip {

ControlThread::ControlThread(Controller& controller, RobotInterface& robot) {
  std::promise<std::string> entered;
  std::future<std::string> refusal = entered.get_future();
  thread_ = std::thread([this, &controller, &robot, entered = std::move(entered)]() mutable {
    entered.set_value(enterRealTime());
    Inbox inbox;
    for (bool hasMet = false; !closing_;) {
      const bool hasNews = exchange(controller, robot, inbox);
      hasMet |= hasNews;
      silence_ = hasNews || !hasMet ? 0.0 : silence_ + Controller::kPeriod;
    }
  });
  refusal_ = refusal.get();
}

void ControlThread::close() {
  closing_ = true;
  if (thread_.joinable()) thread_.join();
}

}  // namespace ocs2_locomanip
