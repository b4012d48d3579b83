// Stands in for this folder in a build without Cyclone DDS.
#include <stdexcept>

#include "ocs2_locomanip/link/dds_link.hpp"

namespace ocs2_locomanip {

std::unique_ptr<Link> connectDds(const Scene&, const DdsOptions&) {
  throw std::invalid_argument(
      "this build lacks Cyclone DDS 0.10, which Unitree's and ROS 2's links need: install cyclonedds-dev and "
      "cyclonedds-tools (Debian 12, Ubuntu 24.04) or ros-humble-cyclonedds (Ubuntu 22.04), and build locomanip again");
}

}  // namespace ocs2_locomanip
