#include "ros_bus.hpp"

#include <algorithm>
#include <utility>

namespace ocs2_locomanip::dds {
namespace {

using JointState = sensor_msgs_msg_dds__JointState_;
using Bits = std_msgs_msg_dds__UInt32_;

constexpr int kRepeatEvery = 40;  // commands: gains and grasps are sent when they change, and then for latecomers

}  // namespace

RosBus::RosBus(const Scene& scene, std::string root, std::vector<int> joints, Mailbox& mailbox, Link& link)
    : scene_(scene),
      root_(std::move(root)),
      wrongFrame_("sightings that are not in the frame '" + root_ + "'"),
      joints_(std::move(joints)),
      setsPace_(joints_.size() == scene.robot.joints.size()),
      mailbox_(mailbox),
      link_(link) {
  for (int joint : joints_) names_.push_back(lend(scene.robot.joints[joint]));
  position_ = velocity_ = torque_ = stiffness_ = damping_ = std::vector<double>(joints_.size());
}

void RosBus::connect(Node& node, const RosTopics& topics) {
  for (const auto& [key, request] :
       {std::pair{"start", Request::kGo}, {"stop", Request::kStop}, {"damp", Request::kDamp}}) {
    node.listen<char>(topics[key], std_msgs_msg_dds__Empty__desc, Delivery::kReliable,
                      [this, wanted = request](const char&) { link_.request(wanted); });
  }
  connectSensors(node, topics);
  grasps_ = node.writer(topics["grasp"], std_msgs_msg_dds__UInt32__desc);
  if (joints_.empty()) return;
  const dds_topic_descriptor_t& type = sensor_msgs_msg_dds__JointState__desc;
  commands_ = node.writer(topics["joint_commands"], type);
  gains_ = node.writer(topics["joint_gains"], type);
  node.listen<JointState>(topics["joint_states"], type, Delivery::kNewest,
                          [this](const JointState& message) { hearJoints(message); });
  node.listen<char>(topics["joint_commands"], type, Delivery::kNewest, [this](const char&) { ++foreign_; });
}

void RosBus::connectSensors(Node& node, const RosTopics& topics) {
  if (setsPace_) {
    node.listen<sensor_msgs_msg_dds__Imu_>(topics["imu"], sensor_msgs_msg_dds__Imu__desc, Delivery::kNewest,
                                           [this](const auto& imu) {
                                             mailbox_.with([&](Mailbox::Parts& parts) {
                                               parts.reading.orientation = Eigen::Vector4d::Map(imu.orientation);
                                               parts.reading.angularVelocity = Vector3::Map(imu.angular_velocity);
                                               parts.reading.specificForce = Vector3::Map(imu.linear_acceleration);
                                               parts.imuHeardAt = steadyTime();
                                             });
                                           });
  }
  if (!topics.name("odometry").empty()) {
    node.listen<nav_msgs_msg_dds__Odometry_>(
        topics["odometry"], nav_msgs_msg_dds__Odometry__desc, Delivery::kNewest, [this](const auto& odometry) {
          const Eigen::Quaterniond turn = Eigen::Quaterniond(odometry.pose.orientation).normalized();
          mailbox_.with([&](Mailbox::Parts& parts) {
            parts.odometry.basePosition = Vector3::Map(odometry.pose.position);
            parts.odometry.baseOrientation = Eigen::Vector4d::Map(odometry.pose.orientation);
            parts.odometry.baseLinearVelocity = turn * Vector3::Map(odometry.linear);
            parts.odometry.baseAngularVelocity = turn * Vector3::Map(odometry.angular);
            parts.odometryHeardAt = steadyTime();
          });
        });
  }
  node.listen<Bits>(topics["holding"], std_msgs_msg_dds__UInt32__desc, Delivery::kNewest, [this](const Bits& bits) {
    mailbox_.with([&](Mailbox::Parts& parts) {
      parts.reading.holding = bits.data;
      parts.sensesGrasps = true;
    });
  });
  for (const ObjectContact& contact : scene_.object.contacts) {
    node.listen<geometry_msgs_msg_dds__PoseStamped_>(
        topics.sightings(contact.name), geometry_msgs_msg_dds__PoseStamped__desc, Delivery::kNewest,
        [this, &contact](const auto& pose) { hearSighting(contact.name, pose); });
  }
}

// Limbs may each have their own messages. That with the first joint sets the pace.
void RosBus::hearJoints(const JointState& message) {
  const double arrival = steadyTime();
  const std::uint32_t size = message.name._length;
  const bool isWhole =
      message.position._length == size && message.velocity._length == size && message.effort._length == size;
  const std::int64_t stamp = nanoseconds(message.header) != 0 ? nanoseconds(message.header) : dds_time();
  bool hasFirst = false;
  const std::int64_t epoch = mailbox_.with([&](Mailbox::Parts& parts) {
    for (int joint : joints_) {
      const auto i = std::find(message.name._buffer, message.name._buffer + size, scene_.robot.joints[joint]) -
                     message.name._buffer;
      if (i == size) continue;
      if (!isWhole) {
        mailbox_.drop("joint states that lack a position, velocity or effort");
        break;
      }
      parts.reading.jointPositions[joint] = message.position._buffer[i];
      parts.reading.jointVelocities[joint] = message.velocity._buffer[i];
      parts.reading.jointTorques[joint] = message.effort._buffer[i];
      parts.jointsHeardAt[joint] = arrival;
      hasFirst |= setsPace_ && joint == 0;
    }
    if (hasFirst && !std::exchange(hasEpoch_, true)) parts.epoch = stamp;
    return parts.epoch;
  });
  if (hasFirst) mailbox_.complete(1e-9 * static_cast<double>(stamp - epoch), arrival);
}

void RosBus::hearSighting(const std::string& contact, const geometry_msgs_msg_dds__PoseStamped_& message) {
  if (message.header.frame_id != root_) return mailbox_.drop(wrongFrame_.c_str());
  const std::int64_t epoch = mailbox_.with([](const Mailbox::Parts& parts) { return parts.epoch; });
  Sighting sighting;
  sighting.time = 1e-9 * static_cast<double>(nanoseconds(message.header) - epoch);
  sighting.setName(contact);
  sighting.position = Vector3::Map(message.pose.position);
  sighting.orientation = Eigen::Vector4d::Map(message.pose.orientation);
  mailbox_.add(sighting);
}

bool RosBus::pack(const Vector& values, std::vector<double>& packed) const {
  bool changes = false;
  for (int i = 0; i < count(joints_); ++i)
    changes |= std::exchange(packed[i], values[joints_[i]]) != values[joints_[i]];
  return changes;
}

void RosBus::send(const JointCommand& command, std::int64_t time) {
  const bool repeats = sent_++ % kRepeatEvery == 0;
  if (std::exchange(grasp_, command.grasp) != command.grasp || repeats) {
    const Bits bits{grasp_};
    dds_write(grasps_, &bits);
  }
  if (joints_.empty()) return;
  JointState message{};
  message.header = headerAt(time, "");
  lend(message.name, names_);
  const bool stiffens = pack(command.stiffness, stiffness_), damps = pack(command.damping, damping_);
  if (stiffens || damps || repeats) {
    lend(message.position, stiffness_);
    lend(message.velocity, damping_);
    dds_write(gains_, &message);
  }
  pack(command.position, position_);
  pack(command.velocity, velocity_);
  pack(command.torque, torque_);
  lend(message.position, position_);
  lend(message.velocity, velocity_);
  lend(message.effort, torque_);
  dds_write(commands_, &message);
}

}  // namespace ocs2_locomanip::dds
