#include "ocs2_locomanip/control/real_time.hpp"

#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace ocs2_locomanip {

bool takePriority(Priority priority) {
  sched_param parameters{};
  parameters.sched_priority = static_cast<int>(priority);
  // Threads that it starts are ordinary.
  return sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) == 0;
}

bool lockMemory() {
  // Under a finite limit the lock may succeed, and a later allocation fail for it.
  rlimit limit{};
  const bool isUnlimited =
      geteuid() == 0 || (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 && limit.rlim_cur == RLIM_INFINITY);
  return isUnlimited && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
}

std::string enterRealTime() {
  const bool isLocked = lockMemory(), hasPriority = takePriority(Priority::kCommands);
  if (isLocked && hasPriority) return {};
  const std::string refused = isLocked      ? "no real-time priority is"
                              : hasPriority ? "no locked memory is"
                                            : "no real-time priority and no locked memory are";
  return refused + " allowed here, so commands may be late: give this user 'rtprio 49' and 'memlock unlimited' in " +
         "/etc/security/limits.conf";
}

}  // namespace ocs2_locomanip
