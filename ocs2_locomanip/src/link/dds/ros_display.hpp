#pragma once

#include <mutex>

#include "node.hpp"
#include "ocs2_locomanip/control/triple_buffer.hpp"
#include "ocs2_locomanip/link/link.hpp"
#include "ros_topics.hpp"

namespace ocs2_locomanip::dds {

/// What RViz and other watchers get: status, odometry, TF and the plan. Only `note` is for the control thread.
class RosDisplay {
 public:
  explicit RosDisplay(std::string root) : root_(std::move(root)) {}
  void connect(Node& node, const RosTopics& topics);

  void note(const char* activity, Fault fault, const RobotState* estimate, std::int64_t time);
  void showPlan(const Motion& motion);
  void showPlacement(const Vector3& placement);
  /// Publishes what was last noted, if it is due.
  void poll();

 private:
  struct Note {
    const char* activity = nullptr;
    Fault fault = Fault::kNone;
    bool hasEstimate = false;
    RobotState base;  ///< without its joints
    std::int64_t time = 0;
  };

  void publishPose(const Note& note);

  const std::string root_;
  bool ownsOdometry_ = true;
  dds_entity_t status_ = 0, odometry_ = 0, transforms_ = 0, plan_ = 0;
  TripleBuffer<Note> notes_;
  std::mutex mutex_;  ///< of the next
  Vector3 placement_ = Vector3::Zero();
  std::string lastStatus_;
  double statusAt_ = 0.0;
  std::int64_t lastPose_ = 0;
};

}  // namespace ocs2_locomanip::dds
