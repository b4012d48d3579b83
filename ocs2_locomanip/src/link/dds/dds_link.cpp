#include "ocs2_locomanip/link/dds_link.hpp"

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <stdexcept>

#include "ocs2_locomanip/link/periodic_thread.hpp"
#include "ocs2_locomanip/ocp/motion_reference.hpp"
#include "ros_bus.hpp"
#include "ros_display.hpp"
#include "unitree_bus.hpp"

namespace ocs2_locomanip {
namespace dds {
namespace {

constexpr int kLastDomain = 232;
constexpr double kMostPatience = 60.0;  // s

std::string environment(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int domainOf(const DdsOptions& options) {
  int domain = options.domain.value_or(0);
  if (const std::string text = environment("ROS_DOMAIN_ID");
      !options.domain && options.unitreeInterface.empty() && !text.empty()) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), domain);
    if (error != std::errc() || *end != '\0')
      throw std::invalid_argument("ROS_DOMAIN_ID is '" + text + "', not a number");
  }
  if (domain < 0 || domain > kLastDomain) throw std::invalid_argument("a DDS domain lies between 0 and 232");
  return domain;
}

std::string interfaceOf(const DdsOptions& options) {
  const bool isLocal =
      environment("ROS_LOCALHOST_ONLY") == "1" || environment("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST";
  return options.unitreeInterface.empty() && isLocal ? "lo" : options.unitreeInterface;
}

std::vector<int> jointsOnRos(const Scene& scene, const std::optional<UnitreeMotors>& motors) {
  std::vector<int> joints;
  for (int joint = 0; joint < count(scene.robot.joints); ++joint) {
    if (!motors || !motors->drives(joint)) joints.push_back(joint);
  }
  if (motors && joints.size() == scene.robot.joints.size())
    throw std::invalid_argument("unitree.motors names no limb's joint");
  return joints;
}

Mailbox::Sources sourcesOf(const Scene& scene, const RosTopics& topics, bool isUnitree) {
  Mailbox::Sources sources{isUnitree ? "rt/lowstate: check the cable, the interface's address, and `unitree.messages`"
                                     : "the IMU on " + topics.name("imu"),
                           topics.name("odometry").empty() ? "" : "odometry on " + topics.name("odometry"),
                           {}};
  for (const std::string& joint : scene.robot.joints) {
    sources.joints.push_back("the joint '" + joint + "' on " + topics.name("joint_states"));
  }
  return sources;
}

class DdsLink final : public Link {
 public:
  DdsLink(const Scene& scene, const DdsOptions& options, const std::optional<UnitreeMotors>& motors,
          const std::string& root)
      : scene_(scene),
        patience_(options.patience),
        topics_(options.topics),
        mailbox_(sourcesOf(scene, topics_, motors.has_value()), patience_),
        ros_(scene_, root, jointsOnRos(scene, motors), mailbox_, *this),
        display_(root),
        node_(domainOf(options), interfaceOf(options)) {
    if (motors) unitree_.emplace(*motors, mailbox_, *this).connect(node_);
    ros_.connect(node_, topics_);
    display_.connect(node_, topics_);
    chores_.emplace([this] {
      if (unitree_) unitree_->poll();
      display_.poll();
    });
  }

  void receive(Inbox& inbox, double timeout) override {
    const double arrival = mailbox_.collect(inbox, timeout, grasp_);
    if (inbox.news == Inbox::News::kNone) return;
    punctuality_.noteState(arrival);
    time_ =
        mailbox_.with([](const Mailbox::Parts& parts) { return parts.epoch; }) + std::llround(1e9 * inbox.reading.time);
  }
  void send(const JointCommand& command) override {
    if (unitree_) unitree_->send(command);
    ros_.send(command, time_);
    grasp_ = command.grasp;
    punctuality_.noteCommand();
  }
  void show(const char* activity, Fault fault, const RobotState* estimate) override {
    display_.note(activity, fault, estimate, time_);
  }
  void releaseVendor() override {
    if (unitree_) unitree_->release();
  }
  LockedJoints moveLockedJoints(double step) override {
    return unitree_ ? unitree_->moveLockedJoints(step) : LockedJoints{};
  }
  void showPlan(const Motion& motion) override { display_.showPlan(motion); }
  void showPlacement(const Vector3& placement) override { display_.showPlacement(placement); }
  Vendor vendor() const override { return unitree_ ? unitree_->vendor() : Vendor::kAbsent; }
  std::uint64_t foreignCommands() const override {
    return ros_.foreignCommands() + (unitree_ ? unitree_->foreignCommands() : 0);
  }
  std::string complaint() override { return mailbox_.complaint(); }
  double patience() const override { return patience_; }

 private:
  const Scene scene_;
  const double patience_;
  const RosTopics topics_;
  Mailbox mailbox_;
  std::optional<UnitreeBus> unitree_;
  RosBus ros_;
  RosDisplay display_;
  std::int64_t time_ = 0;  ///< ROS 2's, of the last reading
  std::uint32_t grasp_ = 0;
  // Last, so that their threads end before what they use does.
  Node node_;
  std::optional<PeriodicThread> chores_;
};

}  // namespace
}  // namespace dds

std::unique_ptr<Link> connectDds(const Scene& scene, const DdsOptions& options) {
  if (!(options.patience >= 0.0 && options.patience <= dds::kMostPatience)) {
    throw std::invalid_argument("the patience lies between 0 and 60 s");
  }
  const std::shared_ptr<const Model> model = trackingModel(scene);
  std::optional<dds::UnitreeMotors> motors;
  if (!options.unitreeInterface.empty()) motors.emplace(*model, options.robotJson);
  return std::make_unique<dds::DdsLink>(scene, options, motors, dds::rootLink(*model));
}

}  // namespace ocs2_locomanip
