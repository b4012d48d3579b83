#pragma once

#include "ocs2_locomanip/control/footwork.hpp"

namespace ocs2_locomanip {

/// Setpoints that bring the robot to stand, with steps if need be. Limbs draw back from the object, but for those that
/// are to keep hold of it. They need no MPC, so they also serve when it has failed. Nothing allocates after
/// construction.
class Stand {
 public:
  Stand(const Model& model, const Tuning& tuning, bool mayStep);

  /// Takes over from whatever produced `last`. The limbs in `held` stay where they are on the object.
  void begin(const Measurement& measured, const Setpoint& last, std::uint32_t held);
  /// A held limb lets go once it is not in `mayHold`, or the robot's steps take it away.
  /// `outside` is the wrench about the centre of mass of all but gravity and the floor.
  void update(const Measurement& measured, const Vector6& outside, std::uint32_t mayHold, Setpoint& setpoint);

  bool hasSettled() const { return hasSettled_; }
  bool knowsRest() const { return knowsRest_; }
  /// The base's and the joints' positions that the robot is coming to.
  const Vector& rest() const { return to_; }

 private:
  void planRest(const Measurement& measured, const Pendulum& pendulum, const Setpoint& setpoint);
  void placeTips(const Measurement& measured);
  void lowerArms();
  double highestBase(const Measurement& measured) const;
  bool letGo(const Measurement& measured, std::uint32_t mayHold);
  void balance(const Measurement& measured, const Pendulum& pendulum, Setpoint& setpoint) const;
  void placeLimbs(const Measurement& measured, Setpoint& setpoint);

  const Model& model_;
  const Tuning& tuning_;
  Footwork footwork_;
  Kinematics kinematics_;
  std::vector<LimbSetpoint> holds_;  ///< as they were at the beginning
  std::uint32_t held_ = 0, leaving_ = 0;
  Vector2 beganAt_;
  double began_ = 0.0, limbsBegan_ = 0.0, baseBegan_ = 0.0, baseTime_ = 1.0;
  bool knowsRest_ = false, hasSettled_ = false;
  Vector from_, to_, scratch_, detour_;
};

}  // namespace ocs2_locomanip
