#include "ocs2_locomanip/ocp/terms/object_contact.hpp"

#include "ocs2_locomanip/model/grasp_error.hpp"

namespace ocs2_locomanip {

void ObjectContactConstraint::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const int contact = pre.schedule->at(pre.k + 1, limb).touching;
    if (contact <= kOpen) continue;
    const ObjectContact& place = pre.model.contact(contact);
    const Pose frame = pre.next.contactPose(contact);
    const Vector3 offset =
        frame.toLocal(pre.next.tips[limb].position) - pre.model.standOff(limb, contact) * Vector3::UnitZ();

    for (int axis = 0; axis < 3; ++axis) {
      const bool isFree = axis < 2 && place.halfSize[axis] > 0.0;
      if (isFree && pre.contact(limb) == kOpen) continue;
      Row& row = stage.newRow();
      pre.next.addRelativeMotion(row, pre.nextStateColumn(), limb, contact, frame.rotation.col(axis));
      double error = offset[axis];
      if (isFree) {
        const Pose before = pre.now.contactPose(contact);
        pre.now.addRelativeMotion(row, 0, limb, contact, -before.rotation.col(axis));
        error -= before.toLocal(pre.now.tips[limb].position)[axis];
      }
      stage.addEquality(row, error);
    }
    if (!place.prehensile) continue;
    const GraspError turn = graspError(frame.rotation, pre.next.tips[limb].rotation);
    for (int axis = 0; axis < 3; ++axis) {
      Row& row = stage.newRow();
      pre.next.addRelativeTurn(row, pre.nextStateColumn(), limb, contact, turn.jacobian.row(axis));
      stage.addEquality(row, turn.value[axis]);
    }
  }
}

}  // namespace ocs2_locomanip
