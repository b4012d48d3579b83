#pragma once

#include <string>

#include "ocs2_locomanip/control/duration_histogram.hpp"

namespace ocs2_locomanip {

/// Seconds on a clock that never jumps.
double steadyTime();

/// How promptly a link's states were answered, by the clock. The control thread writes, and any may read.
class Punctuality {
 public:
  void noteState(double arrival) { arrival_ = arrival; }
  /// A command has been sent. Only the first after a state counts.
  void noteCommand();

  /// Seconds from a state's arrival to its command that this share of them does not exceed.
  double latency(double share) const { return latencies_.quantile(share); }
  std::uint64_t answeredStates() const { return answered_; }
  /// Control periods that went by without a fresh command, whether the state or the controller was late.
  std::uint64_t missedPeriods() const { return missed_; }
  std::string summary() const;

 private:
  DurationHistogram latencies_;
  std::atomic<std::uint64_t> answered_ = 0, missed_ = 0;
  double arrival_ = 0.0, lastAnswer_ = 0.0;
};

}  // namespace ocs2_locomanip
