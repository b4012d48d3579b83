#pragma once

#include "ocs2_locomanip/estimation/measurement.hpp"
#include "ocs2_locomanip/model/rigid_body_dynamics.hpp"

namespace ocs2_locomanip {

/// What acts on the robot from outside: the part of its change of momentum that the motors and gravity do not explain.
/// Wrenches are in the measurement's axes. Friction and gain errors of the drives count as a few newtons at a tip.
/// Nothing allocates after construction.
class ForceObserver {
 public:
  explicit ForceObserver(const Model& model);

  /// `torques` are the motors'. Bit i of `grasping` says that limb i can bear a torque, and of `bearing` that the
  /// controller counts on its wrench.
  void update(const Measurement& measured, const Vector& torques, std::uint32_t grasping, std::uint32_t bearing);

  /// On a limb's tip, over the last few hundredths of a second.
  const Vector6& wrench(int limb) const { return wrenches_[limb]; }
  /// All but the wrenches of the bearing limbs, about the centre of mass: a load, a wrong mass, a door on the flank.
  /// It is the mean of some tenths of a second, so that a blow does not count as lasting.
  const Vector6& disturbance() const { return disturbance_; }

 private:
  const Model& model_;
  RigidBodyDynamics dynamics_;
  double time_ = -kInfinity;
  Vector velocity_, acceleration_, efforts_;
  std::vector<Vector6> wrenches_;
  Vector6 quickDisturbance_ = Vector6::Zero(), disturbance_ = Vector6::Zero();
};

}  // namespace ocs2_locomanip
