#include "ocs2_locomanip/ocp/terms/tip_tracking.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kReachWeight = 5000.0, kStepWeight = 500.0;  // per second
constexpr double kFootholdWeight = 1000.0;                    // once, for the whole stance

}  // namespace

void TipTracking::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot& state = pre.schedule->at(pre.k, limb);
    if (state.touching == kGround && pre.schedule->contact(pre.k - 1, limb) == kGround) continue;
    const bool steps = state.swinging || state.touching == kGround;
    const double weight = state.touching == kGround ? kFootholdWeight : (steps ? kStepWeight : kReachWeight) * pre.dt;
    const Vector3& tip = pre.now.tips[limb].position;
    for (int axis = 0; axis < (steps ? 2 : 3); ++axis) {
      Row& row = stage.newRow();
      pre.now.addRobotMotion(row, 0, pre.model.tips[limb].joint, tip, Vector3::Unit(axis));
      const double error = tip[axis] - (*targets_)(pre.k, 3 * limb + axis);
      stage.addCost(row, quadratic(error, weight));
    }
  }
}

}  // namespace ocs2_locomanip
