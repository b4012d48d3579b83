#pragma once

#include <atomic>
#include <string>
#include <thread>

#include "ocs2_locomanip/control/controller.hpp"

namespace ocs2_locomanip {

/// Runs a controller against a robot on a thread of its own, in real time where the system allows it, for as
/// long as it lives. It gives no orders: those come from the thread that made it, which it never waits for.
class ControlThread {
 public:
  ControlThread(Controller& controller, RobotInterface& robot);
  ~ControlThread() { close(); }

  /// Ends the commands.
  void close();
  /// Seconds since the robot last sent anything; zero until it first has.
  double silence() const { return silence_; }
  bool isRealTime() const { return refusal_.empty(); }
  /// As from enterRealTime.
  const std::string& refusal() const { return refusal_; }

 private:
  std::atomic<bool> closing_ = false;
  std::atomic<double> silence_ = 0.0;
  std::string refusal_;
  std::thread thread_;
};

}  // namespace ocs2_locomanip
