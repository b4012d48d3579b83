#pragma once

#include <pthread.h>
#include <semaphore.h>

#include <mutex>

#include "ocs2_locomanip/link/link.hpp"

namespace ocs2_locomanip::dds {

/// Its holder runs at the priority of whoever waits for it.
class InheritingMutex {
 public:
  InheritingMutex();
  InheritingMutex(const InheritingMutex&) = delete;
  ~InheritingMutex() { pthread_mutex_destroy(&mutex_); }
  void lock() { pthread_mutex_lock(&mutex_); }
  void unlock() { pthread_mutex_unlock(&mutex_); }

 private:
  pthread_mutex_t mutex_;
};

/// Gathers a robot's messages, which come on Cyclone's threads, into readings for the control thread.
class Mailbox {
 public:
  /// The newest of each part, and when it came, by the clock.
  struct Parts {
    SensorReading reading;
    Vector jointsHeardAt;
    double imuHeardAt = -kInfinity;
    RobotState odometry;
    double odometryHeardAt = -kInfinity;
    bool sensesGrasps = false;
    std::int64_t epoch = 0;  ///< ROS 2's time in ns, when the robot's clock was at zero
  };
  /// For messages about what is missing. The odometry's is empty if it is not used.
  struct Sources {
    std::string imu, odometry;
    std::vector<std::string> joints;
  };

  Mailbox(Sources sources, double patience);
  ~Mailbox() { sem_destroy(&bell_); }

  template <typename Use>
  auto with(Use use) {
    const std::lock_guard lock(mutex_);
    return use(parts_);
  }
  /// Makes a reading of the parts, unless one of them is stale or the last reading is very recent.
  void complete(double time, double arrival);
  void add(const Sighting& sighting);
  /// `cause` lives as long as the mailbox.
  void drop(const char* cause) { dropped_ = cause; }

  /// Returns when the news came, by the clock. `grasp` stands in for a gripper's sensor.
  double collect(Inbox& inbox, double timeout, std::uint32_t grasp);
  std::string complaint();

 private:
  const std::string* staleSource(double now) const;

  const Sources sources_;
  const double patience_;
  InheritingMutex mutex_;
  sem_t bell_;
  Parts parts_;
  Inbox ready_;
  double arrival_ = -kInfinity;
  std::atomic<const char*> dropped_ = nullptr;
};

}  // namespace ocs2_locomanip::dds
