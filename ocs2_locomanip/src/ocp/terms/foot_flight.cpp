#include "ocs2_locomanip/ocp/terms/foot_flight.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kHeightWeight = 2e4, kHeightTolerance = 0.04;
constexpr double kSwingWeight = 3.0, kScuffWeight = 12.0;
constexpr double kScuffTime = 0.06;  // s; a coarser grid cannot resolve it

}  // namespace

void FootFlight::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot& flight = pre.schedule->at(pre.k, limb);
    if (!pre.model.limb(limb).foot || flight.swinging || flight.touching != kOpen) continue;
    const Vector3& foot = pre.now.tips[limb].position;
    const double shortfall = pre.model.limb(limb).radius + flight.height - foot.z();
    if (shortfall <= 0.0) continue;
    Row& row = stage.newRow();
    pre.now.addRobotMotion(row, 0, pre.model.tips[limb].joint, foot, -Vector3::UnitZ());
    stage.addCost(row, quadratic(shortfall, kHeightWeight * pre.dt));
    stage.violation.note(shortfall / kHeightTolerance, "foot clearance");
  }
}

void FootFlight::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const bool nearGround =
        pre.schedule->at(pre.k, limb).touching == kGround || pre.schedule->at(pre.k + 1, limb).touching == kGround;
    if (pre.contact(limb) != kOpen || !pre.model.limb(limb).foot) continue;
    const Vector3 velocity = pre.tipVelocity(limb);
    for (int axis = 0; axis < 2; ++axis) {
      Row& row = stage.newRow();
      pre.addTipVelocity(row, limb, Vector3::Unit(axis));
      stage.addCost(
          row, quadratic(velocity[axis], (nearGround && pre.dt < kScuffTime ? kScuffWeight : kSwingWeight) * pre.dt));
    }
  }
}

}  // namespace ocs2_locomanip
