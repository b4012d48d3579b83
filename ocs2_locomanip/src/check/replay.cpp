#include "replay.hpp"

#include <cmath>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

std::vector<std::string> movableJoints(const RobotDescription& robot) {
  std::vector<std::string> names = robot.joints;
  for (const auto& locked : robot.lockedJoints) names.push_back(locked.first);
  return names;
}

std::vector<std::string> movableJoints(const ObjectDescription& object) {
  std::vector<std::string> names;
  for (const ObjectJoint& joint : object.joints) names.push_back(joint.name);
  return names;
}

double jointResistance(const JointResistance& law, double position, double velocity) {
  const double stretch = position - law.rest;
  return law.stiffness * stretch + law.recoil * std::tanh(law.recoilSharpness * stretch) + law.damping * velocity +
         law.friction * std::tanh(law.frictionSharpness * velocity);
}

}  // namespace

SceneMechanics::SceneMechanics(Scene source)
    : scene(std::move(source)),
      robot({"robot", scene.robot.urdf, true, movableJoints(scene.robot)}),
      object({"object", scene.object.urdf, false, movableJoints(scene.object)}),
      world({"world", scene.worldUrdf, false, {}}) {
  if (!(robot.mass() > 0.0)) throw std::invalid_argument("the robot has no mass");
  for (const Limb& limb : scene.robot.limbs) tips.push_back(robot.link(limb.link));
  for (const ObjectContact& contact : scene.object.contacts) contactLinks.push_back(object.link(contact.link));
  for (const GroundFriction& point : scene.object.groundFriction) frictionLinks.push_back(object.link(point.link));
}

Vector SceneMechanics::withLockedJoints(const Vector& planned) const {
  Vector positions(count(robot.joints()));
  positions.head(planned.size()) = planned;
  int index = count(planned);
  for (const auto& locked : scene.robot.lockedJoints) positions[index++] = locked.second;
  return positions;
}

Vector SceneMechanics::robotConfiguration(const Vector6& base, const Vector& planned) const {
  const Isometry pose = Eigen::Translation3d(base.head<3>()) * Eigen::AngleAxisd(base[3], Vector3::UnitZ()) *
                        Eigen::AngleAxisd(base[4], Vector3::UnitY()) * Eigen::AngleAxisd(base[5], Vector3::UnitX());
  return robot.configuration(withLockedJoints(planned), pose);
}

InitialState SceneMechanics::standingStart() {
  const Vector atRest = Vector::Zero(count(scene.object.joints));
  InitialState start{Vector6::Zero(), scene.robot.standing, atRest, atRest, Vector6::Zero(), {}};
  for (int i = 0; i < atRest.size(); ++i) start.objectPositions[i] = scene.object.joints[i].start;
  for (const Limb& limb : scene.robot.limbs) start.contacts.push_back(limb.foot ? kGround : kOpen);
  Vector6& base = start.base;
  base << scene.start.head<2>(), 0.0, scene.start.z(), 0.0, 0.0;
  const BodyPoses bodies = robot.bodyPoses(robotConfiguration(base, scene.robot.standing));
  int feet = 0;
  for (int limb = 0; limb < count(tips); ++limb) {
    if (!scene.robot.limbs[limb].foot) continue;
    base[2] += scene.robot.limbs[limb].radius - tips[limb].pose(bodies).translation().z();
    ++feet;
  }
  base[2] /= feet;
  return start;
}

Replay::Replay(SceneMechanics& mechanics, const Motion& motion, double graze)
    : mechanics(mechanics), scene(mechanics.scene), motion(motion), graze(graze), knots(motion.knots()) {
  for (int k = 0; k < motion.knots(); ++k) {
    Knot& knot = knots[k];
    knot.robotConfiguration = mechanics.robotConfiguration(motion.base.row(k), motion.joints.row(k));
    knot.objectConfiguration = mechanics.object.configuration(motion.objectPositions.row(k));
    knot.robot = mechanics.robot.bodyPoses(knot.robotConfiguration);
    knot.object = mechanics.object.bodyPoses(knot.objectConfiguration);
  }
}

Matrix Replay::objectResistance() const {
  const ObjectDescription& object = scene.object;
  Matrix resistance(motion.knots(), count(object.joints));
  for (int k = 0; k < motion.knots(); ++k) {
    const Vector velocities = motion.objectVelocities.row(k);
    for (int i = 0; i < count(object.joints); ++i) {
      resistance(k, i) = jointResistance(object.joints[i].resistance, motion.objectPositions(k, i), velocities[i]);
    }
    if (!object.counterbalanced) resistance.row(k) += mechanics.object.gravityEffort(knots[k].objectConfiguration);
    for (int i = 0; i < count(object.groundFriction); ++i) {
      const GroundFriction& law = object.groundFriction[i];
      const Mechanism::Link& link = mechanics.frictionLinks[i];
      const Vector3 point = link.pose(knots[k].object) * law.position;
      const Matrix sliding = mechanics.object.jacobian(knots[k].object, link.body, point).topRows<2>();
      const Vector2 force = law.force * (law.sharpness * sliding * velocities).array().tanh();
      resistance.row(k) += force.transpose() * sliding;
    }
  }
  return resistance;
}

}  // namespace ocs2_locomanip
