#pragma once

#include <atomic>
#include <chrono>
#include <thread>

namespace ocs2_locomanip {

/// Calls a function every 10 ms on an ordinary thread, and once more at the end: for what the control thread must not
/// wait for, such as printing.
class PeriodicThread {
 public:
  template <typename Work>
  explicit PeriodicThread(Work work)
      : thread_([this, work]() mutable {
          for (; !closing_; std::this_thread::sleep_for(std::chrono::milliseconds(10))) work();
          work();
        }) {}
  ~PeriodicThread() {
    closing_ = true;
    thread_.join();
  }

 private:
  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

}  // namespace ocs2_locomanip
