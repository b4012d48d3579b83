#pragma once

#include <chrono>

namespace ocs2_locomanip {

class Stopwatch {
 public:
  /// Seconds since the previous lap, or since construction.
  double lap() {
    const auto previous = last_;
    last_ = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(last_ - previous).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace ocs2_locomanip
