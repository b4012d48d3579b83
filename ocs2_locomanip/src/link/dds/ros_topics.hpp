#pragma once

#include <dds/dds.h>

#include <map>
#include <string>

#include "ocs2_locomanip/model/model.hpp"
#include "ros2.h"

namespace ocs2_locomanip::dds {

/// The names that docs/ros2.md lists, with the user's changes.
class RosTopics {
 public:
  /// @throws std::invalid_argument for an unknown key or a name that ROS 2 does not allow.
  explicit RosTopics(const std::map<std::string, std::string>& changes);

  /// As ROS 2 shows it; empty for one that is not used.
  const std::string& name(const std::string& key) const { return names_.at(key); }
  /// As DDS knows it.
  std::string operator[](const std::string& key) const { return "rt" + name(key); }
  /// That of one contact's sightings, as DDS knows it.
  std::string sightings(const std::string& contact) const;

 private:
  std::map<std::string, std::string> names_;
};

std::string rootLink(const Model& model);

inline std::int64_t nanoseconds(const ros_parts_Header& header) { return DDS_SECS(header.sec) + header.nanosec; }

/// `frame` must outlive it.
inline ros_parts_Header headerAt(std::int64_t time, const char* frame) {
  return {static_cast<std::int32_t>(time / DDS_NSECS_IN_SEC), static_cast<std::uint32_t>(time % DDS_NSECS_IN_SEC),
          const_cast<char*>(frame)};
}

}  // namespace ocs2_locomanip::dds
