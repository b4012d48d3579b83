#include "ocs2_locomanip/ocp/terms/sole_orientation.hpp"

#include <cmath>

#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {

void SoleOrientation::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot& arrival = pre.schedule->at(pre.k + 1, limb);
    if (!pre.model.limb(limb).hasSole() || (arrival.touching != kGround && !arrival.swinging)) continue;
    const Matrix3 &now = pre.now.tips[limb].rotation, &next = pre.next.tips[limb].rotation;
    for (int axis = 0; axis < 2; ++axis) {
      Row& row = stage.newRow();
      pre.next.addTipTurn(row, pre.nextStateColumn(), limb, next.col(2).cross(Vector3::Unit(axis)));
      stage.addEquality(row, next(axis, 2));
    }
    if (pre.contact(limb) != kGround) continue;
    Row& row = stage.newRow();
    pre.next.addTipTurn(row, pre.nextStateColumn(), limb, headingGradient(next));
    pre.now.addTipTurn(row, 0, limb, -headingGradient(now));
    stage.addEquality(row, std::remainder(headingOf(next) - headingOf(now), 2 * M_PI));
  }
}

}  // namespace ocs2_locomanip
