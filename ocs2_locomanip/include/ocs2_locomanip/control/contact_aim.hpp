#pragma once

#include "ocs2_locomanip/control/assignment.hpp"
#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/control/tuning.hpp"

namespace ocs2_locomanip {

/// Moves the tips' targets from the planned object to the believed one. A tip on its way aims at where its contact is.
/// One that touches drives the object's joints back to their plan, and a gripper gives way in all other directions.
/// Nothing allocates after construction.
class ContactAim {
 public:
  /// Unless it `follows`, the targets stay the plan's; that is only to study what aiming is for.
  ContactAim(const Model& model, const Tuning& tuning, bool follows);

  void restart();
  /// Changes the tips and wrenches of `setpoint`, which are the plan's at `time`. `toScene` takes the belief's world
  /// to the frame of `measured`.
  void update(double time, double dt, const Assignment& assignment, const Opener& opener, const Pose& toScene,
              const Measurement& measured, Setpoint& setpoint);

  /// Of a limb's target, from the plan's.
  Vector3 shift(int limb) const { return aims_[limb].offset.head<3>(); }
  /// Of each tip from its target.
  const std::vector<double>& misses() const { return misses_; }
  /// The largest of those among the tips that touch.
  double lag() const { return lag_; }
  /// The part of that which waiting may mend, in times the lead that the tip's target may have.
  double backlog() const { return backlog_; }
  /// Whether a contact that is about to be made is further from its plan than a limb can make up for.
  bool isOutOfReach() const { return isOutOfReach_; }
  /// How far a pushing tip is from its place on the believed object, other than by the object's running ahead.
  double slip() const { return slip_; }

 private:
  struct Aim {
    Vector6 offset = Vector6::Zero(), atRelease = Vector6::Zero();
    Vector3 lastingForce = Vector3::Zero();  ///< on the object
    bool holds = false;
    Pose grip, plannedGrip;  ///< in the believed and the planned contact's frame
  };
  struct Moment {
    double time, dt;
    const Assignment& assignment;
    const Opener& opener;
    const Pose& toScene;
  };

  Pose plannedPlace(const Moment& now, int limb, int contact, const Pose& planned) const;
  Vector6 onObject(const Moment& now, int limb, const Pose& planned, const Pose& tip);
  Vector6 inFlight(const Moment& now, int limb, const Pose& planned);
  void measureLag(const Moment& now, const LimbSetpoint& wanted, const Vector3& position);
  void restrain(const Moment& now, int limb, const Measurement& measured, LimbSetpoint& wanted);

  const Model& model_;
  const Tuning& tuning_;
  bool follows_, isFirst_ = true;
  std::vector<Aim> aims_;
  std::vector<double> misses_;
  ObjectVector planned_, ahead_, wanted_;  ///< the object's positions; `ahead_` is the wanted less the planned
  double lag_ = 0.0, backlog_ = 0.0, slip_ = 0.0;
  bool isOutOfReach_ = false;
};

}  // namespace ocs2_locomanip
