#include "mailbox.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <utility>

#include "ocs2_locomanip/control/real_time.hpp"

namespace ocs2_locomanip::dds {
namespace {

constexpr double kStaleAfter = 0.05;     // s
constexpr double kShortestGap = 0.0015;  // s: of a robot at 1 kHz, every other state is answered

}  // namespace

InheritingMutex::InheritingMutex() {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  pthread_mutex_init(&mutex_, &attributes);
  pthread_mutexattr_destroy(&attributes);
}

Mailbox::Mailbox(Sources sources, double patience) : sources_(std::move(sources)), patience_(patience) {
  sem_init(&bell_, 0, 0);
  SensorReading& reading = parts_.reading;
  reading.jointPositions = reading.jointVelocities = reading.jointTorques = Vector::Zero(count(sources_.joints));
  parts_.jointsHeardAt.setConstant(count(sources_.joints), -kInfinity);
  ready_.reading = reading;
  ready_.reading.time = -kInfinity;
}

const std::string* Mailbox::staleSource(double now) const {
  const double oldest = now - kStaleAfter - patience_;
  if (parts_.imuHeardAt < oldest) return &sources_.imu;
  for (int i = 0; i < count(sources_.joints); ++i) {
    if (parts_.jointsHeardAt[i] < oldest) return &sources_.joints[i];
  }
  return !sources_.odometry.empty() && parts_.odometryHeardAt < oldest ? &sources_.odometry : nullptr;
}

void Mailbox::complete(double time, double arrival) {
  // The thread is Cyclone's, and would otherwise wait behind a search.
  [[maybe_unused]] thread_local const bool isUrgent = takePriority(Priority::kStates);
  {
    const std::lock_guard lock(mutex_);
    if (time == ready_.reading.time) drop("states whose time does not advance");
    if (staleSource(arrival) != nullptr || std::abs(time - ready_.reading.time) < kShortestGap) return;
    ready_.reading = parts_.reading;
    ready_.reading.time = time;
    ready_.state = parts_.odometry;
    ready_.news = sources_.odometry.empty() ? Inbox::News::kReading : Inbox::News::kState;
    arrival_ = arrival;
  }
  sem_post(&bell_);
}

void Mailbox::add(const Sighting& sighting) {
  const std::lock_guard lock(mutex_);
  if (ready_.sightingCount < Inbox::kMaxSightings) ready_.sightings[ready_.sightingCount++] = sighting;
}

double Mailbox::collect(Inbox& inbox, double timeout, std::uint32_t grasp) {
  std::unique_lock lock(mutex_);
  const double deadline = std::max(steadyTime() + timeout, arrival_ + patience_);
  const timespec until{static_cast<time_t>(deadline), static_cast<long>(1e9 * std::fmod(deadline, 1.0))};
  for (bool isLate = false; ready_.news == Inbox::News::kNone && !isLate; lock.lock()) {
    lock.unlock();
    isLate = sem_clockwait(&bell_, CLOCK_MONOTONIC, &until) != 0 && errno != EINTR;
  }
  inbox.sightingCount = std::exchange(ready_.sightingCount, 0);
  std::copy_n(ready_.sightings.begin(), inbox.sightingCount, inbox.sightings.begin());
  inbox.news = std::exchange(ready_.news, Inbox::News::kNone);
  if (inbox.news == Inbox::News::kNone) return 0.0;
  SensorReading& reading = inbox.reading = ready_.reading;
  if (!parts_.sensesGrasps) reading.holding = grasp;
  if (inbox.news == Inbox::News::kState) {
    RobotState& state = inbox.state;
    state.time = reading.time;
    state.basePosition = ready_.state.basePosition;
    state.baseOrientation = ready_.state.baseOrientation;
    state.baseLinearVelocity = ready_.state.baseLinearVelocity;
    state.baseAngularVelocity = ready_.state.baseAngularVelocity;
    state.jointPositions = reading.jointPositions;
    state.jointVelocities = reading.jointVelocities;
    state.jointTorques = reading.jointTorques;
    state.holding = reading.holding;
  }
  return arrival_;
}

std::string Mailbox::complaint() {
  if (const char* const cause = dropped_.exchange(nullptr)) return std::string("dropping ") + cause;
  const std::string* const source = with([&](const Parts&) { return staleSource(steadyTime()); });
  return source == nullptr ? "" : "waiting for " + *source;
}

}  // namespace ocs2_locomanip::dds
