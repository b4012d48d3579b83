#include "ocs2_locomanip/control/duration_histogram.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>

namespace ocs2_locomanip {
namespace {

constexpr double kShortest = 1e-6, kRatio = 1.02;

}  // namespace

void DurationHistogram::add(double seconds) {
  const double bin = std::ceil(std::log(std::max(seconds / kShortest, 1.0)) / std::log(kRatio));
  counts_[std::min(static_cast<size_t>(bin), counts_.size() - 1)].fetch_add(1, std::memory_order_relaxed);
}

double DurationHistogram::quantile(double share) const {
  double total = 0.0, below = 0.0;
  for (const auto& count : counts_) total += static_cast<double>(count.load());
  if (total == 0.0) return 0.0;
  size_t bin = 0;
  while (bin + 1 < counts_.size() && (below += static_cast<double>(counts_[bin].load())) < share * total) ++bin;
  return kShortest * std::pow(kRatio, bin);
}

double threadTime() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace ocs2_locomanip
