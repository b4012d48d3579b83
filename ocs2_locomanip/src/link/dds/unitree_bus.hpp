#pragma once

#include "mailbox.hpp"
#include "node.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip::dds {

/// The `unitree` section of a robot's file.
struct UnitreeMotors {
  struct Motor {
    int slot;
    int joint;        ///< an index into RobotDescription::joints, or negative for a locked joint
    double locked;    ///< where that is held
    double strength;  ///< N m, by which the gains that hold it scale
  };

  /// @throws std::invalid_argument if `robotJson` lacks the section, or it does not fit the robot.
  UnitreeMotors(const Model& model, const std::string& robotJson);
  bool drives(int joint) const;

  bool isHumanoid;  ///< speaks unitree_hg, not unitree_go
  std::uint8_t mode;
  std::vector<Motor> motors;
};

/// Unitree's low-level interface: the motors, the IMU, the remote, and the switch of the robot's own controller.
class UnitreeBus {
 public:
  UnitreeBus(UnitreeMotors motors, Mailbox& mailbox, Link& link);
  void connect(Node& node);

  void send(const JointCommand& command);
  Link::LockedJoints moveLockedJoints(double step);
  /// Keeps up the talk with the robot's motion switcher. Not for the control thread.
  void poll();

  void release() { isReleasing_ = true; }
  Link::Vendor vendor() const { return vendor_; }
  std::uint64_t foreignCommands() const { return foreign_; }

 private:
  template <typename State>
  void hear(const State& state);
  template <typename Command>
  void publish(const JointCommand& command, Command& message);
  void takeHold();
  void press(std::uint16_t buttons);
  void ask(std::int64_t api);

  const UnitreeMotors layout_;
  Mailbox& mailbox_;
  Link& link_;
  dds_entity_t commands_ = 0, requests_ = 0;

  std::uint16_t buttons_ = 0xFFFF;  ///< one that is held from the start has not been pressed
  bool checksStates_;
  std::uint32_t lastTick_ = 0;
  double time_ = 0.0;
  std::atomic<std::uint8_t> machine_ = 0;
  Vector positions_;  ///< per motor, under the mailbox's lock
  Vector held_;       ///< per motor: the target of a locked joint
  bool isHolding_ = false;

  std::atomic<Link::Vendor> vendor_ = Link::Vendor::kUnknown;
  std::atomic<bool> isReleasing_ = false;
  std::atomic<std::uint64_t> foreign_ = 0;
  std::atomic<double> firstHeardAt_ = kInfinity;
  double askAt_ = 0.0, releaseAt_ = 0.0;
};

}  // namespace ocs2_locomanip::dds
