#pragma once

#include <array>
#include <atomic>

namespace ocs2_locomanip {

/// Hands the newest value from one thread to another. Neither ever waits, and only the writer assigns to a slot, so
/// whatever a value allocates or frees happens on the writer's thread.
template <typename T>
class TripleBuffer {
 public:
  TripleBuffer() = default;
  explicit TripleBuffer(const T& initial) : slots_{initial, initial, initial} {}

  /// The writer's slot, which holds some older value.
  T& back() { return slots_[back_]; }
  void publish() { back_ = middle_.exchange(back_ | kFresh) & ~kFresh; }

  bool isFresh() const { return (middle_.load() & kFresh) != 0; }
  /// Moves the reader to the newest value. False if it already has it.
  bool refresh() {
    if (!isFresh()) return false;
    front_ = middle_.exchange(front_) & ~kFresh;
    return true;
  }
  T& front() { return slots_[front_]; }

 private:
  static constexpr int kFresh = 4;
  static_assert(std::atomic<int>::is_always_lock_free);

  std::array<T, 3> slots_;
  int front_ = 0, back_ = 1;
  std::atomic<int> middle_ = 2;
};

}  // namespace ocs2_locomanip
