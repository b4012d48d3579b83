#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace ocs2_locomanip {

/// Percentiles of a running time, to 2%, in constant memory. One thread adds, and any may read.
class DurationHistogram {
 public:
  void add(double seconds);
  /// The time that a share of the samples does not exceed; zero without samples.
  double quantile(double share) const;

 private:
  std::array<std::atomic<std::uint64_t>, 800> counts_{};
};

/// The processor time that the calling thread has used, in seconds.
double threadTime();

}  // namespace ocs2_locomanip
