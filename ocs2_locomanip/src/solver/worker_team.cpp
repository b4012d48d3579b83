#include "ocs2_locomanip/solver/worker_team.hpp"

namespace ocs2_locomanip {

WorkerTeam::WorkerTeam(int size) {
  for (int worker = 1; worker < size; ++worker) threads_.emplace_back([this, worker] { serve(worker); });
}

WorkerTeam::~WorkerTeam() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerTeam::run(Call call, const void* context) {
  if (threads_.empty()) return call(context, 0);
  std::unique_lock lock(mutex_);
  call_ = call;
  context_ = context;
  busy_ = size() - 1;
  ++round_;
  lock.unlock();
  changed_.notify_all();
  call(context, 0);
  lock.lock();
  changed_.wait(lock, [this] { return busy_ == 0; });
}

void WorkerTeam::serve(int worker) {
  std::unique_lock lock(mutex_);
  for (int served = 0;; ++served) {
    changed_.wait(lock, [&] { return stopping_ || round_ > served; });
    if (stopping_) return;
    lock.unlock();
    call_(context_, worker);
    lock.lock();
    if (--busy_ == 0) changed_.notify_all();
  }
}

}  // namespace ocs2_locomanip
