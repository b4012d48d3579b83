#include "ocs2_locomanip/ocp/terms/object_limits.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kStopWeight = 1e6, kStopTolerance = 0.015;
constexpr double kSpeedLimit = 2.5;  // times the speed of the references

// A limb that drives the object against a stop jams there when tracked, so it keeps off those that the task does not
// use.
constexpr double kStopMargin = 0.05;

bool isWanted(const Scene& scene, int joint, double stop) {
  if (latchOfKey(scene.object, joint) != nullptr) return true;
  const auto isNear = [&](double position) { return std::abs(position - stop) < 2 * kStopMargin; };
  const ObjectJoint& described = scene.object.joints[joint];
  const auto goal = scene.goal.object.find(described.name);
  return isNear(described.start) || isNear(initialPosition(scene, joint)) ||
         (goal != scene.goal.object.end() && isNear(goal->second));
}

}  // namespace

void ObjectLimits::addOverInterval(PreComputation& pre, Stage& stage) const {
  if (!pre.schedule->holdsObject(pre.k)) return;
  for (int i = 0; i < pre.layout.objectSize; ++i) {
    const Joint& joint = pre.model.object.joints[i];
    const auto standOff = [&](double stop) {
      return isWanted(pre.model.scene, i, stop) ? 0.0 : std::min(kStopMargin, (joint.upper - joint.lower) / 20);
    };
    const double w = pre.input[pre.layout.nextObjectVelocity + i];
    const double next = pre.state[pre.layout.objectPosition + i] + pre.dt * w;
    if (const double excess =
            next - std::clamp(next, joint.lower + standOff(joint.lower), joint.upper - standOff(joint.upper));
        excess != 0.0) {
      Row& row = stage.newRow();
      row.add(pre.layout.objectPosition + i, 1.0);
      row.add(pre.nextObjectVelocityColumn(i), pre.dt);
      stage.addCost(row, quadratic(excess, kStopWeight * pre.dt));
      stage.violation.note(std::max(joint.lower - next, next - joint.upper) / kStopTolerance, "object limit");
    }
    const double limit = kSpeedLimit * pre.model.scene.object.joints[i].maxSpeed;
    addBounds(stage, pre.nextObjectVelocityColumn(i), w, -limit, limit, {0.2 * limit, 10.0}, pre.dt);
  }
}

}  // namespace ocs2_locomanip
