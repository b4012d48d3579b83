#include "ocs2_locomanip/ocp/terms/object_limits.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kStopWeight = 1e6, kStopTolerance = 0.015;
constexpr double kSpeedLimit = 2.5;  // times the speed of the references

}  // namespace

void ObjectLimits::addOverInterval(PreComputation& pre, Stage& stage) const {
  if (!pre.schedule->holdsObject(pre.k)) return;
  for (int i = 0; i < pre.layout.objectSize; ++i) {
    const Joint& joint = pre.model.object.joints[i];
    const double w = pre.input[pre.layout.nextObjectVelocity + i];
    const double next = pre.state[pre.layout.objectPosition + i] + pre.dt * w;
    if (const double excess = next - std::clamp(next, joint.lower, joint.upper); excess != 0.0) {
      Row& row = stage.newRow();
      row.add(pre.layout.objectPosition + i, 1.0);
      row.add(pre.nextObjectVelocityColumn(i), pre.dt);
      stage.addCost(row, quadratic(excess, kStopWeight * pre.dt));
      stage.violation.note(std::abs(excess) / kStopTolerance, "object limit");
    }
    const double limit = kSpeedLimit * pre.model.scene.object.joints[i].maxSpeed;
    addBounds(stage, pre.nextObjectVelocityColumn(i), w, -limit, limit, {0.2 * limit, 10.0}, pre.dt);
  }
}

}  // namespace ocs2_locomanip
