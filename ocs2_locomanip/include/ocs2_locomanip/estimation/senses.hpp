#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// What a robot without a state estimator reports. Joints and limbs are in the order of its RobotDescription.
struct SensorReading {
  double time = 0.0;  ///< s, when it was measured; must increase
  /// Of the IMU, as a unit quaternion x y z w. Its heading is arbitrary, and may drift.
  Eigen::Vector4d orientation = Eigen::Vector4d::UnitW();
  Vector3 angularVelocity = Vector3::Zero();  ///< IMU axes
  Vector3 specificForce = Vector3::Zero();    ///< IMU axes, m/s^2: points up at rest
  Vector jointPositions, jointVelocities, jointTorques;
  std::uint32_t holding = 0;  ///< as in RobotState
};

/// Where a camera saw one of the object's contacts: x along its axis and z along its normal, in the root link's frame.
struct Sighting {
  static constexpr size_t kNameBytes = 48;

  double time = 0.0;                          ///< of the picture, on the robot's clock
  std::array<char, kNameBytes> contact = {};  ///< its name, zero-padded
  Vector3 position = Vector3::Zero();
  Eigen::Vector4d orientation = Eigen::Vector4d::UnitW();  ///< x y z w

  /// A longer name is cut to kNameBytes.
  void setName(std::string_view name) {
    contact.fill('\0');
    name.copy(contact.data(), kNameBytes);
  }
  std::string_view name() const {
    const std::string_view padded(contact.data(), kNameBytes);
    return padded.substr(0, padded.find('\0'));
  }
};

}  // namespace ocs2_locomanip
