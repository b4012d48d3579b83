#pragma once

#include "ocs2_locomanip/ocp/chain.hpp"

namespace ocs2_locomanip {

/// How fast things may go in a shortened chain.
struct Pace {
  double speed;        ///< m/s, of the base
  double turnSpeed;    ///< rad/s, of the base
  double objectShare;  ///< of each joint's `maxSpeed`, while it is only pushed
};

/// The segments' path in less time: each run of strides loses those that its way does not need, and each standing
/// phase lasts as long as its slowest part takes. Nothing that is already at its speed gets faster. The result, on a
/// grid of `step`, is only a guess: its feet slip where strides were dropped. On soles nothing is shortened.
/// @throws std::invalid_argument as joinSegments does.
Chain shortenSegments(const Model& model, const std::vector<const Segment*>& segments, const Pace& pace, double step);

}  // namespace ocs2_locomanip
