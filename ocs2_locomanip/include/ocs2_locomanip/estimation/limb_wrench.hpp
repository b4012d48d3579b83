#pragma once

#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// The wrench on a limb's tip that best explains `efforts`, which the outside exerts at the robot's joints. It is in
/// the axes of `kinematics`, and a force alone unless `withTorque`. Joints that other limbs share are left out.
Vector6 limbWrench(const Model& model, const Kinematics& kinematics, int limb, const Vector& efforts, bool withTorque);

}  // namespace ocs2_locomanip
