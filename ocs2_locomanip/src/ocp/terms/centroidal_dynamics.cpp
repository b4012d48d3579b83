#include "ocs2_locomanip/ocp/terms/centroidal_dynamics.hpp"

namespace ocs2_locomanip {
namespace {

void pinIdleWrenches(const PreComputation& pre, Stage& stage) {
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const int used = pre.contact(limb) == kOpen ? 0 : pre.bearsTorque(limb) ? 6 : 3;
    for (int i = used; i < pre.layout.wrenchSize[limb]; ++i) stage.pinInput(pre.layout.wrench[limb] + i);
  }
}

/// One component of the momentum's rate. Adds `scale` times its gradient by the wrenches to `row`.
double momentumRate(const PreComputation& pre, int component, double scale, Row& row) {
  const int axis = component % 3;
  const Vector3 centre = pre.halfway.robot.subtreeCentre(0);
  double rate = pre.targets->disturbance[component] - (component == 2 ? pre.model.mass * kGravity : 0.0);
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    if (pre.contact(limb) == kOpen) continue;
    const int column = pre.wrenchColumn(limb);
    if (component < 3) {
      rate += pre.force(limb)[axis];
      row.add(column + axis, scale);
      continue;
    }
    const Vector3 byForce = Vector3::Unit(axis).cross(pre.halfway.tips[limb].position - centre);
    rate += byForce.dot(pre.force(limb)) + pre.torque(limb)[axis];
    for (int i = 0; i < 3; ++i) row.add(column + i, scale * byForce[i]);
    if (pre.bearsTorque(limb)) row.add(column + 3 + axis, scale);
  }
  return rate;
}

/// The derivative of the total torque about the centre of mass by the halfway positions.
void differentiateTorque(const PreComputation& pre, Eigen::Matrix3Xd& byPosition) {
  const Model& model = pre.model;
  Vector3 totalForce = Vector3::Zero();
  byPosition.setZero();
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (pre.contact(limb) == kOpen) continue;
    totalForce += pre.force(limb);
    for (int joint : model.robot.joints[model.tips[limb].joint].chain) {
      byPosition.col(joint) += pre.halfway.robot.linear(joint, pre.halfway.tips[limb].position).cross(pre.force(limb));
    }
  }
  for (int joint = 0; joint < model.robot.size(); ++joint) {
    byPosition.col(joint) -= pre.momentum.byVelocity().col(joint).head<3>().cross(totalForce / model.mass);
  }
}

}  // namespace

void CentroidalDynamics::addOverInterval(PreComputation& pre, Stage& stage) const {
  const int joints = pre.layout.robotSize;
  const double* const velocity = pre.input + pre.layout.velocity;
  const double perMass = 1 / pre.model.mass, scale = pre.dt * perMass;
  constexpr int kFirstTurningJoint = 3;  // nothing depends on where the base is
  pinIdleWrenches(pre, stage);
  pre.momentum.update(pre.halfway.robot, velocity);
  differentiateTorque(pre, pre.torqueByPosition);

  for (int i = 0; i < 6; ++i) {
    Row& step = stage.newRow();
    step.add(Layout::momentum + i, 1.0);
    const double change = scale * momentumRate(pre, i, scale, step);
    for (int joint = kFirstTurningJoint; i >= 3 && joint < joints; ++joint) {
      pre.addHalfway(step, joint, scale * pre.torqueByPosition(i - 3, joint));
    }
    stage.addStep(step, pre.state[Layout::momentum + i] + change);

    Row& match = stage.newRow();
    match.add(Layout::momentum + i, -1.0);
    momentumRate(pre, i, -scale / 2, match);
    for (int joint = 0; joint < joints; ++joint) {
      double byPosition = perMass * pre.momentum.byPosition()(i, joint);
      if (i >= 3) byPosition -= scale / 2 * pre.torqueByPosition(i - 3, joint);
      if (joint >= kFirstTurningJoint) match.add(Layout::position + joint, byPosition);
      match.add(pre.velocityColumn(joint), perMass * pre.momentum.byVelocity()(i, joint) + pre.dt / 2 * byPosition);
    }
    stage.addEquality(match, perMass * pre.momentum.value()[i] - pre.state[Layout::momentum + i] - change / 2);
  }
  for (int joint = 0; joint < joints; ++joint) {
    Row& step = stage.newRow();
    step.add(Layout::position + joint, 1.0);
    step.add(pre.velocityColumn(joint), pre.dt);
    stage.addStep(step, pre.state[Layout::position + joint] + pre.dt * velocity[joint]);
  }
}

}  // namespace ocs2_locomanip
