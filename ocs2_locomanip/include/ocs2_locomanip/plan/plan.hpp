#pragma once

#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// A motion over K knots, in SI units and world axes. Between knots every coordinate moves at constant speed,
/// and contacts and wrenches are held.
struct Motion {
  Vector time;              ///< K, from zero
  Matrix momentum;          ///< K x 6: linear, then angular about the centre of mass
  Matrix base;              ///< K x 6: x, y, z, then yaw, pitch, roll with R = Rz Ry Rx; yaw is not wrapped
  Matrix joints;            ///< K x J, ordered as RobotDescription::joints
  Matrix objectPositions;   ///< K x O
  Matrix objectVelocities;  ///< K x O
  IntMatrix contacts;       ///< (K - 1) x E: kGround, kOpen or an object contact from 1
  Matrix wrenches;          ///< (K - 1) x 6 E: force, then torque, on the robot at each limb's origin

  int knots() const { return count(time); }
  int intervals() const { return knots() - 1; }
  double step(int interval) const { return time[interval + 1] - time[interval]; }
  Vector3 force(int interval, int limb) const { return wrenches.row(interval).segment<3>(6 * limb); }
  Vector3 torque(int interval, int limb) const { return wrenches.row(interval).segment<3>(6 * limb + 3); }
  bool isFinite() const;
};

struct Plan {
  Scene scene;
  Motion motion;
};

/// @throws std::invalid_argument unless the motion has the scene's sizes and contacts, at times that rise from zero.
void validateMotion(const Scene& scene, const Motion& motion);

}  // namespace ocs2_locomanip
