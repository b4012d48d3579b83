#pragma once

#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// A small quadruped with an arm in front of a two-joint object, with every kind of joint, contact and resistance.
/// Limbs 0 to 3 are feet and 4 the arm. Contact 1 is a grasp, 2 a surface and 3 a point to push.
Scene toyScene();

}  // namespace ocs2_locomanip
