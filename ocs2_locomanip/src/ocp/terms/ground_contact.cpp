#include "ocs2_locomanip/ocp/terms/ground_contact.hpp"

namespace ocs2_locomanip {

void GroundContact::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const LimbAtKnot& arrival = pre.schedule->at(pre.k + 1, limb);
    if (arrival.touching != kGround && !arrival.swinging) continue;
    const int body = pre.model.tips[limb].joint;
    const Vector3 &now = pre.now.tips[limb].position, &next = pre.next.tips[limb].position;
    for (int axis = 0; axis < 2 && pre.contact(limb) == kGround; ++axis) {
      Row& row = stage.newRow();
      pre.next.addRobotMotion(row, pre.nextStateColumn(), body, next, Vector3::Unit(axis));
      pre.now.addRobotMotion(row, 0, body, now, -Vector3::Unit(axis));
      stage.addEquality(row, next[axis] - now[axis]);
    }
    Row& row = stage.newRow();
    pre.next.addRobotMotion(row, pre.nextStateColumn(), body, next, Vector3::UnitZ());
    stage.addEquality(row, next.z() - pre.model.limb(limb).radius - arrival.height);
  }
}

}  // namespace ocs2_locomanip
