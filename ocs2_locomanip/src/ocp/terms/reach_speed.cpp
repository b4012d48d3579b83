#include "ocs2_locomanip/ocp/terms/reach_speed.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kTipSpeedLimit = 1.3;  // m/s
constexpr RelaxedBarrier kTipSpeedBarrier{0.6, 5.0};
constexpr double kTipSpeedTolerance = 0.3;

}  // namespace

void ReachSpeed::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot &from = pre.schedule->at(pre.k, limb), &to = pre.schedule->at(pre.k + 1, limb);
    const bool steps = from.swinging || to.swinging || (from.touching == kGround && to.touching == kGround);
    if (pre.contact(limb) != kOpen || steps) continue;
    const Vector3 velocity = pre.tipVelocity(limb) - Eigen::Map<const Vector3>(pre.input + pre.layout.velocity);
    const double room = kTipSpeedLimit - velocity.norm();
    if (!kTipSpeedBarrier.isActive(room)) continue;
    Row& row = stage.newRow();
    pre.addTipVelocity(row, limb, -velocity.normalized());
    for (int axis = 0; axis < 3; ++axis) row.add(pre.velocityColumn(axis), velocity.normalized()[axis]);
    stage.addCost(row, kTipSpeedBarrier(room, pre.dt));
    stage.violation.note(-room / kTipSpeedTolerance, "speed of a reaching limb");
  }
}

}  // namespace ocs2_locomanip
