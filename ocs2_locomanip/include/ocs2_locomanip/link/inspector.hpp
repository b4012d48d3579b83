#pragma once

#include "ocs2_locomanip/estimation/senses.hpp"
#include "ocs2_locomanip/link/crouch.hpp"
#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {

/// Whether the readings of a robot at rest fit its model. Each check names the likely mistake, or returns nothing.
class Inspector {
 public:
  Inspector(const Model& model, const Crouch& crouch);

  std::string checkImu(const SensorReading& reading) const;
  std::string checkJoints(const Vector& positions);
  /// Of the root link, by the IMU.
  Matrix3 attitude(const SensorReading& reading) const;
  /// Per leg: how far its sole is above the root link, by the IMU and the joints. Does not allocate.
  void soleHeights(const SensorReading& reading, Vector& heights);

 private:
  bool fits(int joint, double position) const { return position >= lower_[joint] && position <= upper_[joint]; }
  bool allFit(const Vector& positions) const;
  void pose(const Vector& positions);
  double drawnIn(const Crouch::Leg& leg, const Vector& positions);
  std::string findSwappedLegs(const Vector& positions);

  const Model& model_;
  const Crouch& crouch_;
  Matrix3 imuAxes_ = Matrix3::Identity();
  Kinematics kinematics_;
  Vector q_, lower_, upper_;
};

/// With two decimals.
std::string decimal(double value);

}  // namespace ocs2_locomanip
