#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// `q` is the object's positions.
inline bool isCaught(const Latch& latch, const double* q, double play = Latch::kPlay) {
  return std::abs(q[latch.joint] - latch.position) <= play && latch.shortfall(q[latch.key]) > 0.0;
}

/// What the latches leave of a joint's `range` of speeds over a step from `q` at speeds `w`. One that is not freed is
/// a stop from either side, and leaves a single speed once it has caught the joint.
inline std::pair<double, double> latchedRange(const ObjectDescription& object, int joint, const double* q,
                                              const double* w, double dt, std::pair<double, double> range) {
  for (const Latch& latch : object.latches) {
    if (latch.joint != joint || latch.shortfall(q[latch.key] + dt * w[latch.key]) <= 0.0) continue;
    const double way = latch.position - q[joint], speed = way / dt;
    if (std::abs(way) <= Latch::kPlay) return {speed, speed};
    if (way < 0.0) range.first = std::max(range.first, speed);
    if (way > 0.0) range.second = std::min(range.second, speed);
  }
  return range;
}

/// A latch that `joint` frees, or null.
inline const Latch* latchOfKey(const ObjectDescription& object, int joint) {
  const auto found = std::find_if(object.latches.begin(), object.latches.end(),
                                  [&](const Latch& latch) { return latch.key == joint; });
  return found == object.latches.end() ? nullptr : &*found;
}

}  // namespace ocs2_locomanip
