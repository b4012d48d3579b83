#pragma once

#include "ocs2_locomanip/link/inspector.hpp"
#include "ocs2_locomanip/link/link.hpp"

namespace ocs2_locomanip {

/// Judges, half a second at a time, whether a robot may be started.
class StartCheck {
 public:
  StartCheck(Inspector& inspector, const Crouch& crouch, const Link& link)
      : inspector_(inspector), crouch_(crouch), link_(link) {}

  /// True when a stretch is complete, and `problem` new.
  bool add(const Inbox& inbox);
  void restart() { readings_ = 0; }
  /// Empty if there is none.
  const std::string& problem() const { return problem_; }

 private:
  std::string checkRate(double robotTime, double clockTime) const;
  std::string checkRobot(const Inbox& inbox);
  std::string checkOthers(const SensorReading& reading) const;

  Inspector& inspector_;
  const Crouch& crouch_;
  const Link& link_;
  int readings_ = 0;
  SensorReading first_, mean_;
  double began_ = 0.0;
  std::uint64_t foreignBefore_ = 0;
  std::string problem_;
};

}  // namespace ocs2_locomanip
