#pragma once

#include "ocs2_locomanip/estimation/kalman.hpp"
#include "ocs2_locomanip/estimation/robot_state.hpp"
#include "ocs2_locomanip/estimation/senses.hpp"
#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// The base's pose and velocity from the IMU and the legs: a Kalman filter whose state holds each standing foot's
/// place, after Bloesch et al., whom the paper cites. Roll and pitch are the IMU's own. Its world is the one in which
/// the robot begins at the scene's start. Nothing allocates after construction.
class StateEstimator {
 public:
  /// Without `detectContacts`, every foot counts as standing; that is only to study what detection is for.
  /// @throws std::invalid_argument if the robot's IMU is not on its trunk.
  explicit StateEstimator(const Model& model, bool detectContacts = true);

  /// False, with `state` as it was, for a reading that is malformed or out of order, while the IMU is frozen, and until
  /// the robot has first stood on its feet.
  bool update(const SensorReading& reading);
  const RobotState& state() const { return state_; }
  bool stands(int limb) const { return feet_[limb].isAnchor; }

 private:
  struct Foot {
    int index = -1;       ///< of its place in the filter; negative for a limb that is no foot
    double loaded = 0.0;  ///< s, for which it has borne weight on the floor
    bool isAnchor = false;
    Vector3 offset = Vector3::Zero();  ///< from the IMU, in world axes
    Vector3 pivot = Vector3::Zero();   ///< a sole's centre of pressure from its middle, likewise
  };

  bool isUsable(const SensorReading& reading);
  void restart(const Matrix3& attitude, bool isFirst);
  void predict(const Matrix3& imu, const Vector3& specificForce, double dt);
  void detectContacts(const Matrix3& base, const Vector& torques, double dt);
  void anchor(int limb, const Matrix3& base, const SensorReading& reading, double dt);

  const Model& model_;
  bool detectContacts_;
  Pose imu_;  ///< in the base's frame
  Kalman filter_;
  Kinematics kinematics_;  ///< of the robot with its base at the origin
  std::vector<Foot> feet_;
  Vector q_, efforts_, gradient_;
  SensorReading last_;
  bool hasBegun_ = false;
  double frozenFor_ = 0.0, stoodFor_ = 0.0, unsupportedFor_ = 0.0;
  RobotState state_;
};

}  // namespace ocs2_locomanip
