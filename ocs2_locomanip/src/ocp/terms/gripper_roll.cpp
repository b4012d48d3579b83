#include "ocs2_locomanip/ocp/terms/gripper_roll.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRollWeight = 20.0;

/// The sine of the jaws' angle to the surface, and its gradient by a turn of the tip.
std::pair<double, Vector3> jawTilt(const Configuration& at, int limb, int contact) {
  const Vector3 jaws = at.tips[limb].rotation.col(1), normal = at.contactPose(contact).rotation.col(2);
  return {jaws.dot(normal), jaws.cross(normal)};
}

}  // namespace

void GripperRoll::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const int contact = pre.contact(limb);
    if (contact <= kOpen || pre.grasps(limb) || !pre.model.limb(limb).prehensile) continue;
    const auto [before, byEarlyTurn] = jawTilt(pre.now, limb, contact);
    const auto [after, byLateTurn] = jawTilt(pre.halfway, limb, contact);
    const double perSecond = 2 / pre.dt;
    Row& row = stage.newRow();
    pre.now.addRelativeTurn(row, 0, limb, contact, -perSecond * byEarlyTurn);
    for (int joint : pre.model.robot.joints[pre.model.tips[limb].joint].chain) {
      pre.addHalfway(row, joint, perSecond * byLateTurn.dot(pre.halfway.robot.angular(joint)));
    }
    for (int joint : pre.model.object.joints[pre.model.contactFrame(contact).joint].chain) {
      pre.addObjectHalfway(row, joint, -perSecond * byLateTurn.dot(pre.halfway.object.angular(joint)));
    }
    stage.addCost(row, quadratic(perSecond * (after - before), kRollWeight * pre.dt));
  }
}

}  // namespace ocs2_locomanip
