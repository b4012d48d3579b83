#pragma once

#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// The lower and upper end of what plans should use of each joint's range. A robot on soles must put its feet where its
/// balance wants them, so its base strays, and its limbs need room to follow: knees and elbows stay bent, and arms keep
/// off their limits. Any other robot has its whole ranges.
std::vector<Vector2> findEasyRanges(const Model& model, const Kinematics& standing);

}  // namespace ocs2_locomanip
