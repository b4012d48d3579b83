#include "ocs2_locomanip/ocp/nominal_targets.hpp"

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

struct JointWeights {
  double position, velocity;
};

/// By a joint's place in its limb: those near the tip move little mass, and cost less.
JointWeights jointWeights(const Model& model, int joint) {
  if (model.isShared(joint)) return {150, 10.0};  // a waist moves the whole trunk
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (!model.robot.moves(joint, model.tips[limb].joint)) continue;
    const int length = count(model.ownJoints[limb]);
    const int place =
        length - count(model.robot.joints[model.tips[limb].joint].chain) + count(model.robot.joints[joint].chain);
    if (model.limb(limb).foot) return place == length ? JointWeights{10, 0.2} : JointWeights{20, 1.0};
    return 2 * place > length ? JointWeights{3, 0.4} : JointWeights{10, 4.0};
  }
  return {20, 4.0};
}

/// A latch's key must follow its target closely, however short its travel.
double positionWeight(const ObjectDescription& object, int joint) {
  constexpr double kKeyWeight = 500.0;  // for the way to its release
  const Latch* const latch = latchOfKey(object, joint);
  return std::max(object.joints[joint].positionWeight, latch ? kKeyWeight / std::pow(latch->release, 2) : 0.0);
}

/// A leg on the object is far from its standing pose by design.
void relaxPosture(const Model& model, int limb, int knot, Targets& targets) {
  for (int joint : model.robot.joints[model.tips[limb].joint].chain) {
    if (joint >= kBaseJoints) targets.stateWeights(knot, Layout::position + joint) *= 0.15;
  }
}

}  // namespace

double frailty(const Model& model) {
  constexpr double kSturdy = 45.0, kLight = 22.0;  // kg; doors are made for people, whatever the robot
  return std::max(model.narrowness, std::clamp((kSturdy - model.mass) / (kSturdy - kLight), 0.0, 1.0));
}

Vector3 soleTorqueWeights(const Model& model, int limb) {
  constexpr double kEdgeCost = 30.0;  // a second, for the robot's whole weight on the sole's toes
  return Vector3::Constant(kEdgeCost / std::pow(model.mass * kGravity * model.limb(limb).sole.x(), 2));
}

Targets nominalTargets(const Model& model, const ModeSchedule& schedule) {
  const Layout& layout = model.layout;
  Vector stateWeights = Vector::Zero(layout.stateSize), inputWeights = Vector::Zero(layout.inputSize);
  stateWeights.head<12>() << 50, 50, 50, 50, 50, 50, 300, 300, 3000, 200, 1500, 1500;
  inputWeights.segment<kBaseJoints>(layout.velocity) << 0.1, 0.1, 20, 5, 20, 20;
  for (int joint = kBaseJoints; joint < layout.robotSize; ++joint) {
    const JointWeights weights = jointWeights(model, joint);
    stateWeights[Layout::position + joint] = weights.position;
    inputWeights[layout.velocity + joint] = weights.velocity;
  }
  inputWeights.tail(layout.objectSize).setConstant(1e-2);

  const double frail = frailty(model);  // such a robot pays more for force, and for moving the object in bursts
  const int intervals = schedule.intervals();
  Targets targets{model.nominalState.transpose().replicate(intervals + 1, 1),
                  stateWeights.transpose().replicate(intervals + 1, 1), Matrix::Zero(intervals, layout.inputSize),
                  inputWeights.transpose().replicate(intervals, 1)};
  for (int k = 0; k < intervals; ++k) {
    const auto standing = (schedule.contacts().row(k).array() == kGround).count();
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const bool stands = schedule.contact(k, limb) == kGround;
      auto weights = targets.inputWeights.row(k).segment(layout.wrench[limb], layout.wrenchSize[limb]);
      weights.setConstant((1 + 5 * frail) * 0.1);
      weights.head<3>().setConstant(stands ? 1e-3 : (1 + 5 * frail) * 5e-3);
      if (model.limb(limb).hasSole()) weights.tail<3>() = soleTorqueWeights(model, limb);
      if (model.limb(limb).foot && schedule.contact(k, limb) > kOpen) relaxPosture(model, limb, k + 1, targets);
      if (stands) targets.inputs(k, layout.wrench[limb] + 2) = model.mass * kGravity / static_cast<double>(standing);
    }
    // An object that nothing holds has no target; the small weight keeps the cost-to-go positive definite.
    for (int i = 0; i < layout.objectSize; ++i) {
      const ObjectJoint& joint = model.scene.object.joints[i];
      const bool isHeld = schedule.holdsObject(k), isKey = latchOfKey(model.scene.object, i) != nullptr;
      const double evenness = 1 + 3 * frail + (isKey ? 0.0 : 12 * model.narrowness);
      targets.stateWeights(k + 1, layout.objectPosition + i) = isHeld ? positionWeight(model.scene.object, i) : 1e-6;
      targets.stateWeights(k + 1, layout.objectVelocity + i) = isHeld ? evenness * joint.velocityWeight : 1e-6;
    }
  }
  return targets;
}

}  // namespace ocs2_locomanip
