#pragma once

#include "ocs2_locomanip/contact/mode_schedule.hpp"
#include "ocs2_locomanip/model/centroidal_momentum.hpp"
#include "ocs2_locomanip/model/object_step.hpp"
#include "ocs2_locomanip/solver/sparse_rows.hpp"

namespace ocs2_locomanip {

/// Robot and object at one instant.
struct Configuration {
  explicit Configuration(const Model& model);

  /// `q` is the robot's positions followed by the object's, as in the state. Does nothing if it is unchanged.
  void update(const double* q);

  /// Adds the gradient of direction . (the motion of the robot's `body` at `point`) to `row`.
  /// `stateColumn` is where this configuration's state starts among the stage's columns.
  void addRobotMotion(Row& row, int stateColumn, int body, const Vector3& point, const Vector3& direction) const;
  /// The same for the object's `body`, which may be the world.
  void addObjectMotion(Row& row, int stateColumn, int body, const Vector3& point, const Vector3& direction) const;
  /// Adds the gradient of direction . (the rotation of a limb's tip).
  void addTipTurn(Row& row, int stateColumn, int limb, const Vector3& direction) const;
  /// Adds the gradient of a limb's position in a contact's frame, along `direction` (world axes, turning with it).
  void addRelativeMotion(Row& row, int stateColumn, int limb, int contact, const Vector3& direction) const;
  /// Adds the gradient of direction . (the limb's rotation relative to the contact).
  void addRelativeTurn(Row& row, int stateColumn, int limb, int contact, const Vector3& direction) const;

  Pose contactPose(int contact) const { return object.pose(model->contactFrame(contact)); }

  const Model* model;
  Vector positions;
  Kinematics robot, object;
  std::vector<Pose> tips;
};

/// The quadratic cost's targets and diagonal weights, a row per knot or interval.
/// Weights are per second, but for the last knot's.
struct Targets {
  Matrix states, stateWeights, inputs, inputWeights;
  Vector6 disturbance = Vector6::Zero();  ///< a lasting wrench on the robot, about its centre of mass
};

/// What the terms of one stage share, computed once. Each thread has its own.
struct PreComputation {
  explicit PreComputation(const Model& source);

  Vector3 force(int limb) const { return Eigen::Map<const Vector3>(input + layout.wrench[limb]); }
  Vector3 torque(int limb) const {
    if (!bearsTorque(limb)) return Vector3::Zero();
    return Eigen::Map<const Vector3>(input + layout.wrench[limb] + 3);
  }
  int contact(int limb) const { return schedule->contact(k, limb); }
  bool grasps(int limb) const { return contact(limb) > kOpen && model.contact(contact(limb)).prehensile; }
  bool standsFlat(int limb) const { return contact(limb) == kGround && model.limb(limb).hasSole(); }
  bool bearsTorque(int limb) const { return grasps(limb) || standsFlat(limb); }
  bool isFinal() const { return input == nullptr; }

  /// What is near at this knot, leaving out the tips that the schedule lets touch.
  const std::vector<Proximity>& findProximities();
  /// Likewise for the tips that move freely in this interval, at an instant within it.
  const std::vector<Proximity>& findNearFreeTips(const Configuration& between);

  /// Stage columns.
  int wrenchColumn(int limb) const { return layout.stateSize + layout.wrench[limb]; }
  int velocityColumn(int joint) const { return layout.stateSize + layout.velocity + joint; }
  int nextObjectVelocityColumn(int joint) const { return layout.stateSize + layout.nextObjectVelocity + joint; }
  int nextStateColumn() const { return layout.stateSize + layout.inputSize; }
  /// Adds a derivative by a robot joint's position halfway through the interval, q + v dt / 2.
  void addHalfway(Row& row, int joint, double value) const {
    row.add(Layout::position + joint, value);
    row.add(velocityColumn(joint), value * dt / 2);
  }
  /// The same for an object's joint.
  void addObjectHalfway(Row& row, int joint, double value) const {
    row.add(layout.objectPosition + joint, value);
    row.add(nextObjectVelocityColumn(joint), value * dt / 2);
  }
  /// Halfway through the interval, and the gradient of its part along `direction`.
  Vector3 tipVelocity(int limb) const;
  void addTipVelocity(Row& row, int limb, const Vector3& direction) const;

  const Model& model;
  const Layout& layout;
  const ModeSchedule* schedule = nullptr;
  const Targets* targets = nullptr;

  int k = 0;
  double dt = 0.0;  ///< at the last knot, the time for which its soft constraints count
  const double *state = nullptr, *input = nullptr;
  Configuration now, halfway, next;  ///< the last two exist only where there is an input

  // Scratch for the terms that need it.
  CentroidalMomentum momentum;
  Eigen::Matrix3Xd torqueByPosition;
  ObjectStep objectStep;
  ProximityQuery proximity;
  std::vector<int> touchedBodies, freeLimbs;
};

}  // namespace ocs2_locomanip
