#include "ocs2_locomanip/control/real_time.hpp"

#include <sched.h>

namespace ocs2_locomanip {

bool takePriority(Priority priority) {
  sched_param parameters{};
  parameters.sched_priority = static_cast<int>(priority);
  return sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) ==
         0;  // threads that it starts are ordinary
}

}  // namespace ocs2_locomanip
