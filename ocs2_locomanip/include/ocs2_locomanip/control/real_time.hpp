#pragma once

#include <string>

namespace ocs2_locomanip {

/// Priorities under SCHED_FIFO. What hands a state over comes before the commands, those before the MPC, and all after
/// the kernel's interrupt threads at 50.
enum class Priority { kMpc = 40, kCommands = 45, kStates = 47 };

/// For the calling thread. False if the system does not allow it.
bool takePriority(Priority priority);

/// Keeps every page that the process has touched, or will, in memory. False if the system does not allow it.
bool lockMemory();

/// Does both for the thread that sends the commands. Returns what was refused and how to allow it, or nothing.
std::string enterRealTime();

}  // namespace ocs2_locomanip
