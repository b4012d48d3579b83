#include "ocs2_locomanip/ocp/terms/sole_pressure.hpp"

#include <cmath>

#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSoleShare = 0.75, kWorkingSoleShare = 0.55;
constexpr double kSoleReach = 0.15, kSoleTolerance = 0.03;  // shares of the robot's weight
constexpr double kSoleWeight = 10.0, kSoleCaution = 0.6;

}  // namespace

void SolePressure::addOverInterval(PreComputation& pre, Stage& stage) const {
  const double weight = pre.model.mass * kGravity;
  const RelaxedBarrier barrier{kSoleReach * weight, kSoleWeight};
  const double share = isPlan_ && pre.schedule->holdsObject(pre.k) ? kWorkingSoleShare : kSoleShare;
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    if (!pre.standsFlat(limb)) continue;
    const Eigen::Map<const Vector6> wrench(pre.input + pre.layout.wrench[limb]);
    Vector6 caution = Vector6::Zero();
    const Matrix3& rotation = pre.now.tips[limb].rotation;
    for (const Vector6& limit :
         soleLimits(pre.model.limb(limb), headingOf(rotation), share, pre.model.scene.friction)) {
      const double room = limit.dot(wrench);
      const double far = std::max(room, barrier.reach);
      caution += limit.cwiseAbs2() / (far * far);
      if (!barrier.isActive(room)) continue;
      Row& row = stage.newRow();
      for (int i = 0; i < 6; ++i) row.add(pre.wrenchColumn(limb) + i, limit[i]);
      const double byHeading = (limit.head<3>().cross(wrench.head<3>()) + limit.tail<3>().cross(wrench.tail<3>())).z();
      pre.now.addTipTurn(row, 0, limb, byHeading * headingGradient(rotation));
      stage.addCost(row, barrier(room, pre.dt));
      stage.violation.note(-room / (kSoleTolerance * weight), "pressure beyond a sole");
    }
    // A guess has no torque, so no limit is near, and the first step would go far beyond them. This is the curvature
    // that the barrier would have if it reached further. It only damps the steps, and leaves the solution as it is.
    caution[2] = 0.0;
    for (int i = 0; i < 6 && isPlan_; ++i) {
      stage.addCost(pre.wrenchColumn(limb) + i, {0.0, 0.0, kSoleCaution * kSoleWeight * pre.dt * caution[i]});
    }
  }
}

}  // namespace ocs2_locomanip
