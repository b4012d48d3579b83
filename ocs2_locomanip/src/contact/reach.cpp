#include "ocs2_locomanip/contact/reach.hpp"

#include <stdexcept>

namespace ocs2_locomanip {
namespace {

constexpr double kLean = 0.05;       // m
constexpr double kWrapAround = 0.6;  // share of its length by which a limb can reach round an edge

bool canHelp(const Model& model, const Kinematics& object, int contact) {
  const Vector& wanted = model.scene.sampling.mean;
  if (model.contact(contact).prehensile || model.layout.objectSize != 1 || wanted.size() != 4) return true;
  const Pose frame = object.pose(model.contactFrame(contact));
  const double effort = -frame.rotation.col(2).dot(object.linear(0, frame.position));
  // A goal must be met from wherever the object is, but a door is never too far open.
  const Scene& scene = model.scene;
  const double from = scene.goal.object.empty() ? scene.object.joints[0].start : initialPosition(scene, 0);
  return effort * (wanted[3] - from) > -1e-6;
}

/// From the joint at `first` in a limb's chain to its tip, stretched out.
double lengthFrom(const Model& model, int limb, int first) {
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  double length = model.tips[limb].placement.position.norm();
  for (int i = first; i < count(chain); ++i) {
    const Joint& joint = model.robot.joints[chain[i]];
    if (i > first) length += joint.placement.position.norm();
    if (joint.prismatic) length += std::max(std::abs(joint.lower), std::abs(joint.upper));
  }
  return length;
}

}  // namespace

double limbLength(const Model& model, int limb) {
  return lengthFrom(model, limb,
                    count(model.robot.joints[model.tips[limb].joint].chain) - count(model.ownJoints[limb]));
}

int limbRoot(const Model& model, int limb) {
  return model.ownJoints[limb].empty() ? model.tips[limb].joint : model.ownJoints[limb].front();
}

bool canMove(const Model& model, const Kinematics& object, int contact, const Vector& direction) {
  const Pose frame = object.pose(model.contactFrame(contact));
  for (int joint : model.object.joints[model.contactFrame(contact).joint].chain) {
    const double effort = -frame.rotation.col(2).dot(object.linear(joint, frame.position));
    if (model.contact(contact).prehensile ? direction[joint] != 0.0 : effort * direction[joint] > 1e-6) return true;
  }
  return false;
}

std::vector<Reach> surveyReach(const Model& model, const Vector& state, const Vector& direction) {
  const bool isDirected = direction.size() > 0;
  if (isDirected && direction.size() != model.layout.objectSize) throw std::invalid_argument("one direction per joint");
  if (state.size() != model.layout.stateSize) throw std::invalid_argument("the state is not of the model's size");
  Kinematics robot(model.robot), object(model.object);
  robot.update(state.data() + Layout::position);
  object.update(state.data() + model.layout.objectPosition);
  std::vector<Reach> survey;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).hasSole()) continue;
    const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;  // a waist adds to the reach
    const Vector3 root = robot.pose(chain[std::min(kBaseJoints, count(chain) - 1)]).position;
    const double length = lengthFrom(model, limb, kBaseJoints);
    for (int contact = 1; contact <= count(model.contactFrames); ++contact) {
      const ObjectContact& place = model.contact(contact);
      const Vector3 local = object.pose(model.contactFrame(contact)).toLocal(root);
      const Vector2 beside = (local.head<2>().cwiseAbs() - place.halfSize).cwiseMax(0.0);
      const bool isNear = std::hypot(beside.norm(), local.z()) < length + kLean;
      const double behind = std::min(3 * beside.norm(), kWrapAround * length);
      const bool isFaced = place.isSurface() ? local.z() > -behind : !isDirected || local.z() > -behind / 2;
      const bool helps = isDirected ? canMove(model, object, contact, direction) : canHelp(model, object, contact);
      survey.push_back({limb, contact, isNear, isFaced, helps});
    }
  }
  return survey;
}

}  // namespace ocs2_locomanip
