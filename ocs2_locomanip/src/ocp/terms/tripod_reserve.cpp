#include "ocs2_locomanip/ocp/terms/tripod_reserve.hpp"

#include <cmath>

#include "ocs2_locomanip/ocp/nominal_targets.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kPushShare = 0.8;
constexpr double kLeastLoad = 0.09, kLoadReach = 0.08, kLoadTolerance = 0.02;  // shares of the robot's weight
constexpr double kLoadWeight = 20.0;

}  // namespace

void TripodReserve::addOverInterval(PreComputation& pre, Stage& stage) const {
  const double frail = frailty(pre.model), weight = pre.model.mass * kGravity;
  const RelaxedBarrier barrier{kLoadReach * weight, kLoadWeight};
  for (int raised = 0; raised < pre.model.limbCount() && frail > 0.0; ++raised) {
    if (!pre.model.limb(raised).foot || pre.contact(raised) <= kOpen) continue;
    const double push = std::sqrt(pre.force(raised).squaredNorm() + 1.0);  // rounded at zero
    for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
      const double room = pre.force(limb).z() - frail * (kPushShare * push + kLeastLoad * weight);
      if (pre.contact(limb) != kGround || !barrier.isActive(room)) continue;
      Row& row = stage.newRow();
      row.add(pre.wrenchColumn(limb) + 2, 1.0);
      for (int i = 0; i < 3; ++i)
        row.add(pre.wrenchColumn(raised) + i, -frail * kPushShare * pre.force(raised)[i] / push);
      stage.addCost(row, barrier(room, pre.dt));
      stage.violation.note(-room / (kLoadTolerance * weight), "reserve against tipping on three feet");
    }
  }
}

}  // namespace ocs2_locomanip
