#pragma once

#include "mailbox.hpp"
#include "node.hpp"
#include "ros_topics.hpp"

namespace ocs2_locomanip::dds {

/// A robot's sensors and drives, and its operator, on ROS 2's topics.
class RosBus {
 public:
  /// `joints` are those that it carries. If that is all of them, it has the IMU too, and its stamps are the clock.
  RosBus(const Scene& scene, std::string root, std::vector<int> joints, Mailbox& mailbox, Link& link);
  void connect(Node& node, const RosTopics& topics);

  /// `time` is ROS 2's, in ns.
  void send(const JointCommand& command, std::int64_t time);
  std::uint64_t foreignCommands() const { return foreign_; }

 private:
  void connectSensors(Node& node, const RosTopics& topics);
  void hearJoints(const sensor_msgs_msg_dds__JointState_& message);
  void hearSighting(const std::string& contact, const geometry_msgs_msg_dds__PoseStamped_& message);
  /// True if that changes `packed`.
  bool pack(const Vector& values, std::vector<double>& packed) const;

  const Scene& scene_;
  const std::string root_, wrongFrame_;
  const std::vector<int> joints_;
  const bool setsPace_;
  Mailbox& mailbox_;
  Link& link_;
  dds_entity_t commands_ = 0, gains_ = 0, grasps_ = 0;
  std::vector<char*> names_;
  std::vector<double> position_, velocity_, torque_, stiffness_, damping_;
  std::uint32_t grasp_ = 0;
  std::uint64_t sent_ = 0;
  bool hasEpoch_ = false;
  std::atomic<std::uint64_t> foreign_ = 0;
};

}  // namespace ocs2_locomanip::dds
