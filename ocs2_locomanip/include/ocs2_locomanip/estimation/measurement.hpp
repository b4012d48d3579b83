#pragma once

#include "ocs2_locomanip/estimation/robot_state.hpp"
#include "ocs2_locomanip/model/centroidal_momentum.hpp"
#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/model/spatial.hpp"

namespace ocs2_locomanip {

inline constexpr double kMaxJointTorque = 1e5;

/// False for NaN.
template <typename Values>
bool isWithin(const Values& values, double limit) {
  return (values.array().abs() <= limit).all();
}

bool isUnitQuaternion(const Eigen::Vector4d& quaternion);
bool areJointsPlausible(const Model& model, const Vector& positions, const Vector& velocities);
/// Whether the state has the robot's sizes, a unit quaternion, and only numbers that a robot could report.
bool isPlausible(const Model& model, const RobotState& state);

/// A RobotState in the model's coordinates. Nothing allocates after construction.
struct Measurement {
  explicit Measurement(const Model& source);

  /// Of all equivalent yaw angles, takes the one nearest to `nearYaw`. The result is in a frame that lies at
  /// `placement` (x, y, yaw) in the state's world.
  void update(const RobotState& state, double nearYaw, const Vector3& placement = Vector3::Zero());

  Pose tip(int limb) const { return kinematics.pose(model->tips[limb]); }
  /// Centroidal momentum over mass, as in the MPC's state.
  Vector6 momentum() const { return centroidal.value() / model->mass; }

  const Model* model;
  double time = 0.0;
  Vector q, v;
  Kinematics kinematics;
  CentroidalMomentum centroidal;
};

/// `angle` plus the whole turns that bring it nearest to `near`.
double unwrap(double angle, double near);

}  // namespace ocs2_locomanip
