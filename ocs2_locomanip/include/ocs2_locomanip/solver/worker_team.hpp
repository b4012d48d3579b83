#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace ocs2_locomanip {

/// Runs one task on every worker and waits for all. The caller is worker 0, so a team of one has no thread.
class WorkerTeam {
 public:
  explicit WorkerTeam(int size);
  ~WorkerTeam();

  int size() const { return static_cast<int>(threads_.size()) + 1; }

  /// Calls task(worker), which must not throw.
  template <typename Task>
  void run(const Task& task) {
    run([](const void* context, int worker) { (*static_cast<const Task*>(context))(worker); }, &task);
  }

  /// Within a task: waits for what another worker announces. Most waits are shorter than a sleep, so it looks first.
  template <typename Condition>
  void waitUntil(const Condition& isMet) {
    for (int look = 0; look < kLooks; ++look) {
      if (isMet()) return;
    }
    std::unique_lock lock(mutex_);
    changed_.wait(lock, isMet);
  }
  template <typename Change>
  void announce(const Change& change) {
    if (threads_.empty()) return change();
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }

 private:
  static constexpr int kLooks = 200000;  // some 0.1 ms

  using Call = void (*)(const void* context, int worker);
  void run(Call call, const void* context);
  void serve(int worker);

  std::mutex mutex_;
  std::condition_variable changed_;
  Call call_ = nullptr;
  const void* context_ = nullptr;
  int round_ = 0, busy_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace ocs2_locomanip
