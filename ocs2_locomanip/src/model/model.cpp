#include "ocs2_locomanip/model/model.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "easy_ranges.hpp"

namespace ocs2_locomanip {
namespace {

const Frame& movingLink(const Tree& object, const std::string& name) {
  const Frame& link = object.link(name);
  if (link.joint == kWorld) throw std::invalid_argument("no joint of the object moves its link '" + name + "'");
  return link;
}

Layout makeLayout(const Model& model) {
  Layout layout;
  layout.robotSize = model.robot.size();
  layout.objectSize = model.object.size();
  layout.objectPosition = layout.position + layout.robotSize;
  layout.objectVelocity = layout.objectPosition + layout.objectSize;
  layout.stateSize = layout.objectVelocity + layout.objectSize;
  for (const Limb& limb : model.scene.robot.limbs) {
    layout.wrench.push_back(layout.velocity);
    layout.velocity += layout.wrenchSize.emplace_back(limb.prehensile || limb.hasSole() ? 6 : 3);
  }
  layout.nextObjectVelocity = layout.velocity + layout.robotSize;
  layout.inputSize = layout.nextObjectVelocity + layout.objectSize;
  return layout;
}

Vector standingState(const Model& model) {
  const Scene& scene = model.scene;
  Vector state = Vector::Zero(model.layout.stateSize);
  auto q = state.segment(Layout::position, model.layout.robotSize);
  q << scene.start.head<2>(), 0.0, scene.start.z(), 0.0, 0.0, scene.robot.standing;
  Kinematics kinematics(model.robot);
  kinematics.update(q.data());
  double height = 0.0;
  int feet = 0;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (!model.limb(limb).foot) continue;
    height += model.limb(limb).radius - kinematics.position(model.tips[limb]).z();
    ++feet;
  }
  if (feet == 0) throw std::invalid_argument("the robot has no foot");
  q[2] = height / feet;
  for (int i = 0; i < model.layout.objectSize; ++i)
    state[model.layout.objectPosition + i] = scene.object.joints[i].start;
  return state;
}

double findNarrowness(const Model& model) {
  constexpr double kWide = 0.45, kNarrow = 0.3;  // the feet's least span, in heights of the centre of mass
  Eigen::AlignedBox2d feet;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const Vector2 middle = model.stances[limb].head<2>(), &half = model.limb(limb).sole;
    if (model.limb(limb).foot) feet.extend(middle - half).extend(middle + half);
  }
  return std::clamp((kWide - feet.sizes().minCoeff() / model.standingHeight) / (kWide - kNarrow), 0.0, 1.0);
}

}  // namespace

Frame frameOnLink(const Frame& link, const Vector3& position, const Vector3& x, const Vector3& z) {
  const Vector3 up = z.normalized(), side = up.cross(x).norm() > 1e-6 ? up.cross(x).normalized() : up.unitOrthogonal();
  Pose pose{Matrix3(), position};
  pose.rotation << side.cross(up), side, up;
  return {link.joint, link.placement * pose};
}

Model::Model(Scene source, Scope scope) : scene(std::move(source)) {
  robot = loadTree({scene.robot.urdf, true, scene.robot.joints, scene.robot.lockedJoints, scene.packageDirs,
                    scope == Scope::kWholeScene});
  for (Joint& joint : robot.joints) {
    mass += joint.mass;
    if (!scene.rules.jointLimits) joint.lower = -(joint.upper = kInfinity);
  }
  if (!(mass > 0.0)) throw std::invalid_argument("the robot has no mass");
  for (const Limb& limb : scene.robot.limbs) {
    tips.push_back(frameOnLink(robot.link(limb.link), Vector3::Zero(), limb.graspAxis, -limb.approachAxis));
  }
  carriedLimbs.assign(robot.size(), 0);
  for (const Frame& tip : tips) {
    for (int joint : robot.joints[tip.joint].chain) ++carriedLimbs[joint];
  }
  for (const Frame& tip : tips) {
    std::vector<int>& own = ownJoints.emplace_back(robot.joints[tip.joint].chain);
    own.erase(own.begin(), std::find_if(own.begin(), own.end(), [&](int joint) { return !isShared(joint); }));
  }

  if (scope == Scope::kWholeScene) world = loadTree({scene.worldUrdf, false, {}, {}, scene.packageDirs});
  if (scope != Scope::kRobotOnly) {
    std::vector<std::string> objectJoints;
    for (const ObjectJoint& joint : scene.object.joints) objectJoints.push_back(joint.name);
    object = loadTree({scene.object.urdf, false, objectJoints, {}, scene.packageDirs, scope == Scope::kWholeScene});
    for (const ObjectContact& contact : scene.object.contacts) {
      contactFrames.push_back(
          frameOnLink(movingLink(object, contact.link), contact.position, contact.axis, contact.normal));
    }
    for (const GroundFriction& point : scene.object.groundFriction) {
      frictionPoints.push_back(
          frameOnLink(movingLink(object, point.link), point.position, Vector3::UnitX(), Vector3::UnitZ()));
    }
  }
  layout = makeLayout(*this);
  nominalState = standingState(*this);
  Kinematics standing(robot);
  standing.update(&nominalState[Layout::position]);
  standingHeight = standing.subtreeCentre(0).z();
  for (const Frame& tip : tips) stances.push_back(standing.pose(kBaseBody).toLocal(standing.position(tip)));
  narrowness = findNarrowness(*this);
  easyRanges = findEasyRanges(*this, standing);
  if (scope == Scope::kWholeScene) collision = CollisionModel(*this);
}

bool Model::hasSoles() const {
  return std::any_of(scene.robot.limbs.begin(), scene.robot.limbs.end(), std::mem_fn(&Limb::hasSole));
}

}  // namespace ocs2_locomanip
