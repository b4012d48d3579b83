#include "ocs2_locomanip/ocp/terms/capturability.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kCaptureWeight = 4000.0, kCaptureTolerance = 0.12;  // m
constexpr double kLandingSoleShare = 1.5;  // times a standing one's: the weight moves on to it

double soleShare(const PreComputation& pre, int limb) {
  if (!pre.model.limb(limb).hasSole() || pre.schedule->at(pre.k + 1, limb).touching != kGround) return 0.0;
  return pre.contact(limb) == kGround ? 1.0 : kLandingSoleShare;
}

/// From the floor under the centre of mass to a hand.
Vector3 leverOf(const PreComputation& pre, int limb) {
  return pre.halfway.tips[limb].position - pre.halfway.robot.subtreeCentre(0) +
         pre.model.standingHeight * Vector3::UnitZ();
}

}  // namespace

void Capturability::addOverInterval(PreComputation& pre, Stage& stage) const {
  if (pre.k + 1 != pre.schedule->intervals()) return;
  const Model& model = pre.model;
  double shares = 0.0;
  for (int limb = 0; limb < model.limbCount(); ++limb) shares += soleShare(pre, limb);
  const double lead = std::sqrt(model.standingHeight / kGravity);  // s
  for (int axis = 0; axis < 2 && shares > 0.0; ++axis) {
    const Vector3 along = Vector3::Unit(axis), tipping = Vector3::UnitZ().cross(along) / (model.mass * kGravity);
    Row& row = stage.newRow();
    for (int joint = 0; joint < pre.layout.robotSize; ++joint) {
      const Vector3 centre = pre.momentum.byVelocity().col(joint).head<3>() / model.mass;
      double byPosition = centre[axis] + lead * pre.momentum.byPosition()(axis, joint) / model.mass;
      for (int limb = 0; limb < model.limbCount(); ++limb) {
        const bool moves = model.robot.moves(joint, model.tips[limb].joint);
        const Vector3 tip = moves ? pre.halfway.robot.linear(joint, pre.halfway.tips[limb].position) : Vector3::Zero();
        byPosition -= soleShare(pre, limb) / shares * tip[axis];
        if (pre.contact(limb) > kOpen) byPosition += tipping.dot((tip - centre).cross(pre.force(limb)));
      }
      pre.addHalfway(row, joint, byPosition);
      row.add(pre.velocityColumn(joint), lead * centre[axis]);
    }
    double error = pre.halfway.robot.subtreeCentre(0)[axis] + lead * pre.momentum.value()[axis] / model.mass;
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      error -= soleShare(pre, limb) / shares * pre.halfway.tips[limb].position[axis];
      if (pre.contact(limb) <= kOpen) continue;
      error += tipping.dot(leverOf(pre, limb).cross(pre.force(limb)) + pre.torque(limb));
      for (int i = 0; i < 3; ++i) {
        row.add(pre.wrenchColumn(limb) + i, tipping.cross(leverOf(pre, limb))[i]);
        if (pre.grasps(limb)) row.add(pre.wrenchColumn(limb) + 3 + i, tipping[i]);
      }
    }
    stage.addCost(row, quadratic(error, kCaptureWeight));
    stage.violation.note(std::abs(error) / kCaptureTolerance, "balance on the soles");
  }
}

}  // namespace ocs2_locomanip
