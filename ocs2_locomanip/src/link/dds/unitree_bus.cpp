#include "unitree_bus.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <utility>

#include "../../scene/json_field.hpp"
#include "unitree.h"

namespace ocs2_locomanip::dds {
namespace {

using GoState = unitree_go_msg_dds__LowState_;
using GoCommand = unitree_go_msg_dds__LowCmd_;
using HgState = unitree_hg_msg_dds__LowState_;
using HgCommand = unitree_hg_msg_dds__LowCmd_;
static_assert(sizeof(GoState) == 1180 && sizeof(GoCommand) == 812 && sizeof(HgState) == 2092 &&
                  sizeof(HgCommand) == 1004,
              "the checksum is of a message as it lies in the robot's memory");

constexpr int kGoSlots = 20, kHgSlots = 35;
constexpr float kNoPosition = 2.146e9F, kNoVelocity = 16000.0F;  // for a quadruped's motor that is not used
constexpr double kLockedStiffness = 4.0, kLockedDamping = 0.1;   // strengths per rad, and per rad/s
constexpr double kUsualStrength = 10.0;  // N m, without an effort limit: gives the gains of Unitree's example for arms
constexpr double kLockedLever = 0.25;    // m: times the robot's weight, caps a joint's strength
constexpr std::uint16_t kStart = 1 << 2, kSelect = 1 << 3, kL2AndB = 1 << 5 | 1 << 9;
constexpr std::int64_t kCheckMode = 1001, kReleaseMode = 1003;
constexpr double kAskingPeriod = 0.25, kReleasingPeriod = 3.0, kFindingTime = 1.0;  // s

constexpr auto kCrcTable = [] {
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    std::uint32_t crc = byte << 24;
    for (int bit = 0; bit < 8; ++bit) crc = crc << 1 ^ (crc >> 31 != 0 ? 0x04C11DB7 : 0);
    table[byte] = crc;
  }
  return table;
}();

/// CRC-32/MPEG-2 of all 32-bit words but the last, each from its highest byte.
template <typename Message>
std::uint32_t checksum(const Message& message) {
  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(&message);
  std::uint32_t crc = 0xFFFFFFFF;
  for (size_t i = 0; i < sizeof message - sizeof crc; ++i) crc = crc << 8 ^ kCrcTable[crc >> 24 ^ bytes[i ^ 3]];
  return crc;
}

}  // namespace

UnitreeMotors::UnitreeMotors(const Model& model, const std::string& robotJson) {
  const RobotDescription& robot = model.scene.robot;
  const Json document = parseJson(robotJson);
  const JsonField root(document, "");
  if (!root.has("unitree")) {
    throw std::invalid_argument("the robot '" + robot.name +
                                "' has no order of motors: give its file a `unitree` section");
  }
  const JsonField section = root["unitree"];
  isHumanoid = section["messages"].text() == "hg";
  mode = static_cast<std::uint8_t>(section["motor_mode"].integer(0, UINT8_MAX));
  const std::vector<JsonField> names = section["motors"].items(isHumanoid ? kHgSlots : kGoSlots);
  for (int slot = 0; slot < count(names); ++slot) {
    if (names[slot].json().is_null()) continue;
    const std::string name = names[slot].text();
    const int joint =
        static_cast<int>(std::find(robot.joints.begin(), robot.joints.end(), name) - robot.joints.begin());
    const bool isPlanned = joint < count(robot.joints);
    if (isPlanned ? drives(joint) : robot.lockedJoints.count(name) == 0)
      names[slot].fail("is no joint, or one named twice");
    const bool hasEffort = section.has("locked_efforts") && section["locked_efforts"].has(name);
    const double effort = hasEffort ? section["locked_efforts"][name].positive() : kUsualStrength;
    const double strength = std::min(effort, kLockedLever * model.mass * kGravity);
    motors.push_back(isPlanned ? Motor{slot, joint, 0.0, 0.0} : Motor{slot, -1, robot.lockedJoints.at(name), strength});
  }
}

bool UnitreeMotors::drives(int joint) const {
  return std::any_of(motors.begin(), motors.end(), [&](const Motor& motor) { return motor.joint == joint; });
}

UnitreeBus::UnitreeBus(UnitreeMotors motors, Mailbox& mailbox, Link& link)
    : layout_(std::move(motors)),
      mailbox_(mailbox),
      link_(link),
      checksStates_(layout_.isHumanoid),
      positions_(Vector::Zero(count(layout_.motors))),
      held_(positions_) {}

void UnitreeBus::connect(Node& node) {
  const auto onState = [this](const auto& state) { hear(state); };
  if (layout_.isHumanoid) {
    node.listen<HgState>("rt/lowstate", unitree_hg_msg_dds__LowState__desc, Delivery::kNewest, onState);
  } else {
    node.listen<GoState>("rt/lowstate", unitree_go_msg_dds__LowState__desc, Delivery::kNewest, onState);
  }
  const auto& type = layout_.isHumanoid ? unitree_hg_msg_dds__LowCmd__desc : unitree_go_msg_dds__LowCmd__desc;
  commands_ = node.writer("rt/lowcmd", type);
  node.listen<char>("rt/lowcmd", type, Delivery::kNewest, [this](const char&) { ++foreign_; });

  requests_ = node.writer("rt/api/motion_switcher/request", unitree_api_msg_dds__Request__desc);
  node.listen<unitree_api_msg_dds__Response_>(
      "rt/api/motion_switcher/response", unitree_api_msg_dds__Response__desc, Delivery::kNewest,
      [this](const unitree_api_msg_dds__Response_& response) {
        if (response.api_id != kCheckMode || response.code != 0) return;
        const Json answer = Json::parse(response.data, nullptr, false);
        if (!answer.is_object()) return;
        vendor_ = answer.contains("name") && answer["name"] != "" ? Link::Vendor::kInCharge : Link::Vendor::kAbsent;
      });
}

template <typename State>
void UnitreeBus::hear(const State& state) {
  const double arrival = steadyTime();
  // Unitree's examples check only the humanoids' states, so a quadruped is held to checksums once one has been right.
  const bool isIntact = state.crc == checksum(state);
  checksStates_ |= isIntact;
  if (checksStates_ && !isIntact) return mailbox_.drop("states with a wrong checksum");
  for (const UnitreeMotors::Motor& motor : layout_.motors) {
    if (motor.joint < 0 && !(std::abs(state.motor_state[motor.slot].q - motor.locked) < 2 * M_PI)) {
      return mailbox_.drop("states in which a locked joint is more than a turn from its position");
    }
  }
  if (firstHeardAt_ == kInfinity) {
    firstHeardAt_ = arrival;
    lastTick_ = state.tick;
  }
  const auto milliseconds = static_cast<std::int32_t>(state.tick - std::exchange(lastTick_, state.tick));
  time_ = state.tick == 0 ? arrival - firstHeardAt_ : time_ + 1e-3 * milliseconds;  // a simulator may have none
  if constexpr (std::is_same_v<State, HgState>) machine_ = state.mode_machine;
  press(static_cast<std::uint16_t>(state.wireless_remote[2] | state.wireless_remote[3] << 8));
  mailbox_.with([&](Mailbox::Parts& parts) {
    const auto& imu = state.imu_state;
    SensorReading& reading = parts.reading;
    reading.orientation << imu.quaternion[1], imu.quaternion[2], imu.quaternion[3], imu.quaternion[0];
    reading.angularVelocity << imu.gyroscope[0], imu.gyroscope[1], imu.gyroscope[2];
    reading.specificForce << imu.accelerometer[0], imu.accelerometer[1], imu.accelerometer[2];
    parts.imuHeardAt = arrival;
    parts.epoch = dds_time() - static_cast<std::int64_t>(1e9 * time_);
    for (int i = 0; i < count(layout_.motors); ++i) {
      const int joint = layout_.motors[i].joint;
      const auto& motor = state.motor_state[layout_.motors[i].slot];
      positions_[i] = motor.q;
      if (joint < 0) continue;
      reading.jointPositions[joint] = motor.q;
      reading.jointVelocities[joint] = motor.dq;
      reading.jointTorques[joint] = motor.tau_est;
      parts.jointsHeardAt[joint] = arrival;
    }
  });
  mailbox_.complete(time_, arrival);
}

void UnitreeBus::press(std::uint16_t buttons) {
  const std::uint16_t before = std::exchange(buttons_, buttons);
  const auto isPressed = [&](std::uint16_t mask) { return (buttons & mask) == mask && (before & mask) != mask; };
  if (isPressed(kStart)) link_.request(Request::kGo);
  if (isPressed(kSelect)) link_.request(Request::kStop);
  if (isPressed(kL2AndB)) link_.request(Request::kDamp);
}

template <typename Command>
void UnitreeBus::publish(const JointCommand& command, Command& message) {
  const bool isStiff = command.stiffness.maxCoeff() > 0.0;
  for (int i = 0; i < count(layout_.motors); ++i) {
    const auto [slot, joint, locked, strength] = layout_.motors[i];
    auto& motor = message.motor_cmd[slot];
    motor.mode = layout_.mode;
    motor.q = static_cast<float>(joint < 0 ? held_[i] : command.position[joint]);
    motor.dq = joint < 0 ? 0.0F : static_cast<float>(command.velocity[joint]);
    motor.tau = joint < 0 ? 0.0F : static_cast<float>(command.torque[joint]);
    motor.kp = static_cast<float>(joint < 0 ? isStiff * kLockedStiffness * strength : command.stiffness[joint]);
    motor.kd = static_cast<float>(joint < 0 ? kLockedDamping * strength : command.damping[joint]);
  }
  message.crc = checksum(message);
  dds_write(commands_, &message);
}

void UnitreeBus::takeHold() {
  if (!std::exchange(isHolding_, true)) mailbox_.with([&](Mailbox::Parts&) { held_ = positions_; });
}

Link::LockedJoints UnitreeBus::moveLockedJoints(double step) {
  takeHold();
  return mailbox_.with([&](Mailbox::Parts&) {
    Link::LockedJoints joints;
    for (int i = 0; i < count(layout_.motors); ++i) {
      const UnitreeMotors::Motor& motor = layout_.motors[i];
      if (motor.joint >= 0) continue;
      held_[i] = std::clamp(motor.locked, held_[i] - step, held_[i] + step);
      joints.haveArrived &= held_[i] == motor.locked;
      joints.lag = std::max(joints.lag, std::abs(held_[i] - positions_[i]));
    }
    return joints;
  });
}

void UnitreeBus::send(const JointCommand& command) {
  takeHold();
  if (layout_.isHumanoid) {
    HgCommand message;
    std::memset(&message, 0, sizeof message);  // the padding is part of the checksum; mode_pr 0 is pitch and roll
    message.mode_machine = machine_;
    return publish(command, message);
  }
  GoCommand message;
  std::memset(&message, 0, sizeof message);
  message.head[0] = 0xFE;
  message.head[1] = 0xEF;
  message.level_flag = 0xFF;
  for (auto& motor : message.motor_cmd) {
    motor.mode = layout_.mode;
    motor.q = kNoPosition;
    motor.dq = kNoVelocity;
  }
  publish(command, message);
}

void UnitreeBus::ask(std::int64_t api) {
  const std::string parameter = "{}";
  unitree_api_msg_dds__Request_ request{};
  request.id = dds_time();
  request.api_id = api;
  request.parameter = lend(parameter);
  dds_write(requests_, &request);
}

void UnitreeBus::poll() {
  const double now = steadyTime();
  if (now < askAt_) return;
  askAt_ = now + kAskingPeriod;
  if (vendor_ == Link::Vendor::kAbsent) isReleasing_ = false;  // one that is switched on again is left on
  if (isReleasing_ && now >= releaseAt_) {
    releaseAt_ = now + kReleasingPeriod;
    return ask(kReleaseMode);
  }
  dds_publication_matched_status_t switchers{};
  dds_get_publication_matched_status(requests_, &switchers);
  if (switchers.current_count > 0) return ask(kCheckMode);
  if (now > firstHeardAt_ + kFindingTime) vendor_ = Link::Vendor::kAbsent;  // a simulator has none
}

}  // namespace ocs2_locomanip::dds
