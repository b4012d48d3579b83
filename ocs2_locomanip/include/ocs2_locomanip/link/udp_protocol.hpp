#pragma once

#include <vector>

#include "ocs2_locomanip/control/robot_io.hpp"

// Version 1 of the datagrams that docs/deployment.md lays out. All numbers are little-endian.
namespace ocs2_locomanip::udp {

inline constexpr std::uint16_t kVersion = 1;

size_t stateSize(int joints, int objectJoints);
size_t readingSize(int joints);
size_t sightingSize();
size_t commandSize(int joints);

/// False, with `state` unchanged, unless the datagram is a state of this version with these numbers of joints. It may
/// leave the object out. Whether its values make sense is for the controller to judge.
bool decodeState(const std::uint8_t* datagram, size_t size, int joints, int objectJoints, RobotState& state);

/// Likewise.
bool decodeReading(const std::uint8_t* datagram, size_t size, int joints, SensorReading& reading);
bool decodeSighting(const std::uint8_t* datagram, size_t size, Sighting& sighting);

/// `stateTime` is that of the newest state received. `datagram` is resized to fit.
void encodeCommand(double stateTime, const JointCommand& command, const ControlStatus& status,
                   std::vector<std::uint8_t>& datagram);

}  // namespace ocs2_locomanip::udp
