#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// The object's dynamics under the limbs' wrenches, whose negatives act on it:
///   q+ = q + dt w,   v+ = w,   effort(q, v, w) + sum J' wrench = 0   (see ObjectStep).
/// A joint that no limb drives comes to rest on its hard stops, without bounce. One that a limb drives is kept off them
/// by ObjectLimits instead: a solver that sat on a stop could not see that more force would leave it.
class ObjectDynamics final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
