#pragma once

#include <map>
#include <memory>
#include <optional>

#include "ocs2_locomanip/link/link.hpp"

namespace ocs2_locomanip {

struct DdsOptions {
  /// The network interface of a Unitree robot. Without one, ROS 2's topics carry everything.
  std::string unitreeInterface;
  /// For Unitree: a JSON object with the robot file's section under "unitree", such as a plan's `info`.
  std::string robotJson = "{}";
  std::optional<int> domain;                  ///< by default 0 for Unitree, and ROS_DOMAIN_ID for ROS 2
  std::map<std::string, std::string> topics;  ///< those that differ from docs/ros2.md's, by their keys
  double patience = 0.0;                      ///< as in Link; for a simulator that waits for each command
};

/// Joins a DDS domain. Joints that Unitree's motors do not cover go over ROS 2's topics, as all else does.
/// @throws std::invalid_argument for a bad option, or in a build without Cyclone DDS.
std::unique_ptr<Link> connectDds(const Scene& scene, const DdsOptions& options);

}  // namespace ocs2_locomanip
