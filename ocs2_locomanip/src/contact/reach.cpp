#include "ocs2_locomanip/contact/reach.hpp"

#include <stdexcept>

namespace ocs2_locomanip {
namespace {

constexpr double kLean = 0.05;       // m
constexpr double kWrapAround = 0.6;  // share of its length by which a limb can reach round an edge

/// From the limb's first joint to its tip, stretched out.
double limbLength(const Model& model, int limb) {
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  double length = model.tips[limb].placement.position.norm();
  for (int i = kBaseJoints; i < count(chain); ++i) {
    const Joint& joint = model.robot.joints[chain[i]];
    if (i > kBaseJoints) length += joint.placement.position.norm();
    if (joint.prismatic) length += std::max(std::abs(joint.lower), std::abs(joint.upper));
  }
  return length;
}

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

}  // namespace

std::vector<Reach> surveyReach(const Model& model, const Vector& state) {
  if (state.size() != model.layout.stateSize) throw std::invalid_argument("the state is not of the model's size");
  Kinematics robot(model.robot), object(model.object);
  robot.update(state.data() + Layout::position);
  object.update(state.data() + model.layout.objectPosition);
  std::vector<Reach> survey;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
    const Vector3 root = robot.pose(chain[std::min(kBaseJoints, count(chain) - 1)]).position;
    const double length = limbLength(model, limb);
    for (int contact = 1; contact <= count(model.contactFrames); ++contact) {
      const ObjectContact& place = model.contact(contact);
      const Vector3 local = object.pose(model.contactFrame(contact)).toLocal(root);
      const Vector2 beside = (local.head<2>().cwiseAbs() - place.halfSize).cwiseMax(0.0);
      const bool isNear = std::hypot(beside.norm(), local.z()) < length + kLean;
      const double behind = std::min(3 * beside.norm(), kWrapAround * length);
      survey.push_back(
          {limb, contact, isNear, !place.isSurface() || local.z() > -behind, canHelp(model, object, contact)});
    }
  }
  return survey;
}

}  // namespace ocs2_locomanip
