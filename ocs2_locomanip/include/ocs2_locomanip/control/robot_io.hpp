#pragma once

#include <cstdint>

#include "ocs2_locomanip/estimation/robot_state.hpp"
#include "ocs2_locomanip/estimation/senses.hpp"

// What passes between the controller and a robot. Joints and limbs are in the order of the plan's RobotDescription.
namespace ocs2_locomanip {

/// Each drive applies torque + stiffness (position - q) + damping (velocity - v), within its limit.
struct JointCommand {
  Vector torque, position, velocity, stiffness, damping;
  std::uint32_t grasp = 0;  ///< bit i: close limb i's gripper
};

enum class ControlMode : std::uint8_t {
  kWaiting,   ///< no valid state yet: the command only damps
  kStanding,  ///< balancing by the WBC alone, with steps if need be
  kTracking,
  kFinished,  ///< holding the plan's last state
  kHolding,   ///< without a usable state or QP: the drives alone hold the standing posture
  kDamping,   ///< fallen: the command only damps, for good
  kGaveUp,    ///< standing, after a task that its supervisor has abandoned
};

/// Why the controller left the plan.
enum class Fault : std::uint8_t {
  kNone,
  kContactLost,
  kObjectStrayed,
  kRobotStrayed,
  kMpcLate,
  kQpFailed,
  kStateLost,
  kFallen,
};

const char* describe(ControlMode mode);
const char* describe(Fault fault);

struct ControlStatus {
  ControlMode mode = ControlMode::kWaiting;
  Fault fault = Fault::kNone;  ///< the first since the last motion began
  double planTime = 0.0;       ///< s; negative on the way to the plan's start
  std::uint64_t rejectedStates = 0, failedQps = 0, failedMpcSolves = 0;
};

/// What a robot has sent since it was last asked.
struct Inbox {
  enum class News { kNone, kState, kReading };
  static constexpr int kMaxSightings = 64;

  News news = News::kNone;  ///< which of the next two is new
  RobotState state;
  SensorReading reading;
  std::array<Sighting, kMaxSightings> sightings;
  int sightingCount = 0;
};

/// The whole of what runControlLoop needs from a robot.
class RobotInterface {
 public:
  virtual ~RobotInterface() = default;
  /// Waits at most `timeout` seconds for a state, and gives the newest. False if none came.
  virtual bool read(RobotState& state, double timeout) = 0;
  /// Likewise. A robot with raw sensors or a camera overrides this too.
  virtual void receive(Inbox& inbox, double timeout) {
    inbox.news = read(inbox.state, timeout) ? Inbox::News::kState : Inbox::News::kNone;
    inbox.sightingCount = 0;
  }
  virtual void write(const JointCommand& command, const ControlStatus& status) = 0;
};

}  // namespace ocs2_locomanip
