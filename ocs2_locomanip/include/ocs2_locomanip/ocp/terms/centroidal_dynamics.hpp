#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// The robot's full centroidal dynamics, by the implicit midpoint rule, with everything taken at q + v dt / 2:
///   h+ = h + dt (m g + sum f, sum (p - com) x f + torque),   q+ = q + dt v,   A(q) v = (h + h+) / 2.
/// The last is an equality that fixes the base's velocity. Wrenches of open limbs and torques of pushes are pinned to
/// zero.
class CentroidalDynamics final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
