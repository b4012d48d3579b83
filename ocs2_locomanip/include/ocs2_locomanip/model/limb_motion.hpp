#pragma once

#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/model/spatial.hpp"

// Differential kinematics of one limb, without allocation. Twists are linear, then angular, in world axes.
namespace ocs2_locomanip {

/// The tip's twist for a unit speed of `joint`, which moves it.
Vector6 tipJacobian(const Kinematics& kinematics, int joint, const Vector3& tip);

/// Changes the limb's own entries of the speeds `v`, as little as it can, so that they give the tip this twist.
/// The step is damped near singular poses. A ball foot's orientation is left free.
void matchTwist(const Model& model, const Kinematics& kinematics, int limb, const Vector6& twist, Vector& v);

/// Moves the limb's joints in `q`, within their limits, toward a nearby `target`. Overwrites `kinematics` and
/// `scratch`.
void placeTip(const Model& model, int limb, const Pose& target, Vector& q, Kinematics& kinematics, Vector& scratch);

}  // namespace ocs2_locomanip
