#pragma once

namespace ocs2_locomanip {

/// Calls that a real-time thread must not make. The test program interposes them, and counts them for each thread.
struct RealTimeHazards {
  long heapCalls = 0, locks = 0;
};

RealTimeHazards hazardsSoFar();

}  // namespace ocs2_locomanip
