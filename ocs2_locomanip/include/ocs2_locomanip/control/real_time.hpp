#pragma once

namespace ocs2_locomanip {

/// Priorities under SCHED_FIFO. Commands come before the MPC, and both after the kernel's interrupt threads at 50.
enum class Priority { kMpc = 40, kCommands = 45 };

/// For the calling thread. False if the system does not allow it.
bool takePriority(Priority priority);

}  // namespace ocs2_locomanip
