#include "ocs2_locomanip/link/punctuality.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <utility>

#include "ocs2_locomanip/control/controller_settings.hpp"

namespace ocs2_locomanip {

double steadyTime() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void Punctuality::noteCommand() {
  if (arrival_ == 0.0) return;
  const double now = steadyTime(), periods = (now - std::exchange(lastAnswer_, now)) / kControlPeriod;
  latencies_.add(now - std::exchange(arrival_, 0.0));
  if (answered_++ > 0) missed_ += static_cast<std::uint64_t>(std::max(0.0, periods - 1.0));
}

std::string Punctuality::summary() const {
  char line[200];
  std::snprintf(line, sizeof line,
                "from state to command, by the clock: median %.2f ms, 99th percentile %.2f ms, worst %.1f ms; "
                "%ju states answered, %ju periods missed",
                1e3 * latency(0.5), 1e3 * latency(0.99), 1e3 * latency(1.0), std::uintmax_t{answered_},
                std::uintmax_t{missed_});
  return line;
}

}  // namespace ocs2_locomanip
