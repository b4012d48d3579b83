#pragma once

#include <cmath>
#include <deque>

#include "ocs2_locomanip/check/check.hpp"
#include "replay.hpp"

namespace ocs2_locomanip {

inline constexpr double kMaxPenetration = 0.01;      // m
inline constexpr double kMaxPastLimit = 0.02;        // rad or m
inline constexpr double kMaxFootHeightError = 0.01;  // m

/// A result that keeps the worst value shown to it.
struct Worst : CheckResult {
  void see(double candidate, double at, const std::string& part = "") {
    if (candidate <= value) return;
    value = std::isnan(candidate) ? kInfinity : candidate;
    time = at;
    where = part;
  }
};

class Findings {
 public:
  /// The reference stays valid as more tests are added.
  Worst& add(std::string name, double limit, std::string unit) {
    return results_.emplace_back(Worst{{std::move(name), std::move(unit), limit, 0.0, 0.0, ""}});
  }
  /// A test that is either kept, 0, or broken, 1.
  Worst& addRule(std::string name) { return add(std::move(name), 0.0, ""); }
  std::vector<CheckResult> results() const { return {results_.begin(), results_.end()}; }

 private:
  std::deque<Worst> results_;
};

void checkMomentum(const Replay& replay, Findings& findings);
void checkContacts(const Replay& replay, Findings& findings);
void checkObject(const Replay& replay, Findings& findings);
void checkLimits(const Replay& replay, Findings& findings);
void checkCollisions(const Replay& replay, Findings& findings);
void checkTask(const Replay& replay, Findings& findings);

}  // namespace ocs2_locomanip
