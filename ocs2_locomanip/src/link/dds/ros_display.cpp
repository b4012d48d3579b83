#include "ros_display.hpp"

#include <utility>

namespace ocs2_locomanip::dds {
namespace {

constexpr const char *kWorldFrame = "odom", *kSceneFrame = "scene";
constexpr double kStatusPeriod = 1.0;                // s, while it does not change
constexpr std::int64_t kPosePeriod = DDS_MSECS(20);  // of the robot's time

ros_parts_Placement placementOf(const Vector3& position, const Eigen::Quaterniond& turn) {
  return {{position.x(), position.y(), position.z()}, {turn.x(), turn.y(), turn.z(), turn.w()}};
}

Eigen::Quaterniond turnAbout(int axis, double angle) {
  return Eigen::Quaterniond(Eigen::AngleAxisd(angle, Vector3::Unit(axis)));
}

}  // namespace

void RosDisplay::connect(Node& node, const RosTopics& topics) {
  ownsOdometry_ = topics.name("odometry").empty();
  status_ = node.writer(topics["status"], std_msgs_msg_dds__String__desc, Delivery::kLatched);
  odometry_ = node.writer(topics["estimate"], nav_msgs_msg_dds__Odometry__desc);
  transforms_ = node.writer(topics["tf"], tf2_msgs_msg_dds__TFMessage__desc);
  plan_ = node.writer(topics["plan"], nav_msgs_msg_dds__Path__desc, Delivery::kLatched);
}

void RosDisplay::note(const char* activity, Fault fault, const RobotState* estimate, std::int64_t time) {
  Note& note = notes_.back();
  note.activity = activity;
  note.fault = fault;
  note.time = time;
  note.hasEstimate = estimate != nullptr;
  if (estimate != nullptr) {
    note.base.basePosition = estimate->basePosition;
    note.base.baseOrientation = estimate->baseOrientation;
    note.base.baseLinearVelocity = estimate->baseLinearVelocity;
    note.base.baseAngularVelocity = estimate->baseAngularVelocity;
  }
  notes_.publish();
}

// A stamp of zero tells RViz to place it by the newest transform.
void RosDisplay::showPlan(const Motion& motion) {
  nav_msgs_msg_dds__Path_ path{};
  path.header = headerAt(0, kSceneFrame);
  std::vector<geometry_msgs_msg_dds__PoseStamped_> poses;
  for (int k = 0; k < motion.knots(); ++k) {
    const Vector6 base = motion.base.row(k);
    const Eigen::Quaterniond turn = turnAbout(2, base[3]) * turnAbout(1, base[4]) * turnAbout(0, base[5]);
    poses.push_back({path.header, placementOf(base.head<3>(), turn)});
  }
  lend(path.poses, poses);
  dds_write(plan_, &path);
}

void RosDisplay::showPlacement(const Vector3& placement) {
  const std::lock_guard lock(mutex_);
  placement_ = placement;
}

void RosDisplay::poll() {
  if (!notes_.refresh()) return;
  const Note& note = notes_.front();
  const std::string status = note.activity + std::string(note.fault == Fault::kNone ? "" : ": ") + describe(note.fault);
  if (std::exchange(lastStatus_, status) != status || steadyTime() > statusAt_) {
    statusAt_ = steadyTime() + kStatusPeriod;
    const std_msgs_msg_dds__String_ message{lend(status)};
    dds_write(status_, &message);
  }
  if (note.hasEstimate && std::abs(note.time - lastPose_) >= kPosePeriod) publishPose(note);
}

void RosDisplay::publishPose(const Note& note) {
  lastPose_ = note.time;
  const Eigen::Quaterniond turn(note.base.baseOrientation);
  nav_msgs_msg_dds__Odometry_ odometry{};
  odometry.header = headerAt(note.time, kWorldFrame);
  odometry.child_frame_id = lend(root_);
  odometry.pose = placementOf(note.base.basePosition, turn);
  Vector3::Map(odometry.linear) = turn.conjugate() * note.base.baseLinearVelocity;
  Vector3::Map(odometry.angular) = turn.conjugate() * note.base.baseAngularVelocity;
  dds_write(odometry_, &odometry);

  std::unique_lock lock(mutex_);
  const Vector3 scene = placement_;
  lock.unlock();
  std::vector<ros_parts_TransformStamped> transforms{
      {odometry.header, const_cast<char*>(kSceneFrame),
       placementOf({scene.x(), scene.y(), 0.0}, turnAbout(2, scene.z()))}};
  if (ownsOdometry_) transforms.push_back({odometry.header, odometry.child_frame_id, odometry.pose});
  tf2_msgs_msg_dds__TFMessage_ message{};
  lend(message.transforms, transforms);
  dds_write(transforms_, &message);
}

}  // namespace ocs2_locomanip::dds
