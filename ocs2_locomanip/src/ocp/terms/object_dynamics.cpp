#include "ocs2_locomanip/ocp/terms/object_dynamics.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

bool drives(const PreComputation& pre, int limb, int joint) {
  return pre.contact(limb) > kOpen && pre.model.object.moves(joint, pre.model.contactFrame(pre.contact(limb)).joint);
}

/// J' wrench of one limb at one object joint. Adds `scale` times its gradient to `row`.
double addLimbEffort(const PreComputation& pre, int limb, int joint, double scale, Row& row) {
  const Kinematics& object = pre.halfway.object;
  const Vector3 &point = pre.halfway.tips[limb].position, force = pre.force(limb), torque = pre.torque(limb);
  const Vector3 linear = object.linear(joint, point), &angular = object.angular(joint);
  for (int i = 0; i < 3; ++i) {
    row.add(pre.wrenchColumn(limb) + i, scale * linear[i]);
    if (pre.grasps(limb)) row.add(pre.wrenchColumn(limb) + 3 + i, scale * angular[i]);
  }
  const Vector3 byPoint = scale * force.cross(angular);
  for (int by : pre.model.robot.joints[pre.model.tips[limb].joint].chain) {
    pre.addHalfway(row, by, byPoint.dot(pre.halfway.robot.linear(by, point)));
  }
  for (int by : pre.model.object.joints[joint].chain) {  // they carry the joint's axis, while the limb stays
    const Vector3 linearChange = object.angular(by).cross(linear) + object.linear(by, point).cross(angular);
    const double change = scale * (linearChange.dot(force) + object.angular(by).cross(angular).dot(torque));
    pre.addObjectHalfway(row, by, change);
  }
  return linear.dot(force) + angular.dot(torque);
}

void addBalance(const PreComputation& pre, int joint, Stage& stage) {
  const Layout& layout = pre.layout;
  const ObjectStep& step = pre.objectStep;
  const double scale = 1 / step.impedance(joint, pre.dt);  // to a velocity, like the robot's equalities
  Row& row = stage.newRow();
  for (int by = 0; by < layout.objectSize; ++by) {
    row.add(layout.objectPosition + by, scale * step.byPosition()(joint, by));
    row.add(layout.objectVelocity + by, scale * step.byVelocity()(joint, by));
    row.add(pre.nextObjectVelocityColumn(by), scale * step.byNextVelocity()(joint, by));
  }
  double excess = scale * step.effort()[joint];
  bool isDriven = false;
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    if (!drives(pre, limb, joint)) continue;
    excess += scale * addLimbEffort(pre, limb, joint, scale, row);
    isDriven = true;
  }

  // A stop is the complementarity of its reaction and its gap: whichever is smaller must vanish.
  const double *q = pre.state + layout.objectPosition, *speeds = pre.input + layout.nextObjectVelocity;
  const double w = speeds[joint];
  auto [lowest, highest] =
      latchedRange(pre.model.scene.object, joint, q, speeds, pre.dt, step.speedRange(joint, q[joint], pre.dt));
  const bool isLatched = lowest == highest;
  if (isDriven && !isLatched) {  // a limb leans on no stop but a pressed key's, through which it moves what that is on
    const Latch* const latch = latchOfKey(pre.model.scene.object, joint);
    if (latch == nullptr || latch->release > 0.0) lowest = -kInfinity;
    if (latch == nullptr || latch->release < 0.0) highest = kInfinity;
  }
  if (!isLatched && !(excess > w - lowest) && !(excess < w - highest)) return stage.addEquality(row, excess);
  const double limit = excess > w - lowest ? lowest : highest;
  Row& stop = stage.newRow();
  stop.add(pre.nextObjectVelocityColumn(joint), 1.0);
  if (limit != 0.0 || isLatched) stop.add(layout.objectPosition + joint, 1 / pre.dt);
  stage.addEquality(stop, w - limit);
}

}  // namespace

void ObjectDynamics::addOverInterval(PreComputation& pre, Stage& stage) const {
  const Layout& layout = pre.layout;
  const double *q = pre.state + layout.objectPosition, *w = pre.input + layout.nextObjectVelocity;
  pre.objectStep.update(q, pre.state + layout.objectVelocity, w, pre.dt);
  for (int joint = 0; joint < layout.objectSize; ++joint) {
    Row& row = stage.newRow();
    row.add(layout.objectPosition + joint, 1.0);
    row.add(pre.nextObjectVelocityColumn(joint), pre.dt);
    stage.addStep(row, q[joint] + pre.dt * w[joint]);
  }
  for (int joint = 0; joint < layout.objectSize; ++joint) {
    Row& row = stage.newRow();
    row.add(pre.nextObjectVelocityColumn(joint), 1.0);
    stage.addStep(row, w[joint]);
    addBalance(pre, joint, stage);
  }
}

}  // namespace ocs2_locomanip
