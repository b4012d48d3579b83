#pragma once

#include "ocs2_locomanip/estimation/measurement.hpp"
#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {

/// Watches for what the tracker cannot see, since it has no object: a contact that is lost, or an object that is not
/// where the plan has it. It stops watching once the plan has let go for the last time. `check` does not allocate.
class ContactMonitor {
 public:
  /// `motion` is in the world, where the scene's origin lies at `sceneOrigin`.
  ContactMonitor(const Scene& scene, const Motion& motion, const Pose& sceneOrigin);
  ContactMonitor(const ContactMonitor&) = delete;
  ContactMonitor& operator=(const ContactMonitor&) = delete;

  /// A fault once it has lasted, so that one wrong estimate is none.
  Fault check(double time, const MotionReference& reference, const RobotState& state, const Measurement& measured);

 private:
  bool objectStrays(double time, const Vector& positions) const;
  bool limbSlips(double time, int limb, const Vector3& planned, const Vector3& measured) const;

  Tree object_;
  std::vector<int> contactBodies_;
  Pose sceneOrigin_;
  TimedTrajectory planned_;  ///< the object's positions
  IntMatrix contacts_;
  double lastTouch_ = -kInfinity;
  Kinematics plannedObject_, measuredObject_;
  Vector positions_;
  double objectGoodAt_ = 0.0, contactsGoodAt_ = 0.0, freeAt_ = 0.0;
};

}  // namespace ocs2_locomanip
