// The command line of locomanip-controller.
#pragma once

#include "ocs2_locomanip/link/attendant.hpp"
#include "ocs2_locomanip/link/dds_link.hpp"

namespace ocs2_locomanip {

extern const char* const kUsage;

struct Options {
  std::string source, name, keyContact, address = "127.0.0.1";
  std::optional<Pose> keyFrame;
  int port = 7411;
  ControllerSettings settings;
  bool usesDds = false;
  DdsOptions dds;
  AttendantOptions attendant;
};

/// @throws std::invalid_argument
Options parseOptions(const std::vector<std::string>& words);

}  // namespace ocs2_locomanip
