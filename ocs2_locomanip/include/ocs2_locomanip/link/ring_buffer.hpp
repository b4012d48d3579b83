#pragma once

#include <array>
#include <atomic>

namespace ocs2_locomanip {

/// Hands values in order from one thread to another. Neither ever waits: what finds it full is dropped.
template <typename T, std::size_t kSize>
class RingBuffer {
 public:
  void push(const T& value) {
    if (pushed_ - popped_ == kSize) return;
    slots_[pushed_ % kSize] = value;
    ++pushed_;
  }
  /// False if it is empty.
  bool pop(T& value) {
    if (pushed_ == popped_) return false;
    value = slots_[popped_ % kSize];
    ++popped_;
    return true;
  }

 private:
  std::array<T, kSize> slots_;
  std::atomic<std::size_t> pushed_ = 0, popped_ = 0;
};

}  // namespace ocs2_locomanip
