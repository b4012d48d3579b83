#include "ocs2_locomanip/ocp/pre_computation.hpp"

#include "../triple.hpp"
#include "../vectorised.hpp"

namespace ocs2_locomanip {

Configuration::Configuration(const Model& source)
    : model(&source),
      positions(Vector::Constant(source.robot.size() + source.object.size(), kInfinity)),
      robot(source.robot),
      object(source.object),
      tips(source.limbCount()) {}

void Configuration::update(const double* q) {
  const Eigen::Map<const Vector> updated(q, positions.size());
  if (updated == positions) return;
  positions = updated;
  robot.update(q);
  object.update(q + model->robot.size());
  for (int limb = 0; limb < count(tips); ++limb) {
    const Frame& tip = model->tips[limb];
    (Rigid(robot.pose(tip.joint)) * Rigid(tip.placement)).storeIn(tips[limb]);
  }
}

LOCOMANIP_VECTORISED void Configuration::addRobotMotion(Row& row, int stateColumn, int body, const Vector3& point,
                                                        const Vector3& direction) const {
  const Triple force(direction), moment = Triple(point).cross(force);
  for (int joint : model->robot.joints[body].chain) {
    row.add(stateColumn + Layout::position + joint,
            force.dot(robot.linearAtOrigin(joint)) + moment.dot(robot.angular(joint)));
  }
}

void Configuration::addObjectMotion(Row& row, int stateColumn, int body, const Vector3& point,
                                    const Vector3& direction) const {
  if (body == kWorld) return;
  for (int joint : model->object.joints[body].chain) {
    row.add(stateColumn + model->layout.objectPosition + joint, direction.dot(object.linear(joint, point)));
  }
}

void Configuration::addRelativeMotion(Row& row, int stateColumn, int limb, int contact,
                                      const Vector3& direction) const {
  addRobotMotion(row, stateColumn, model->tips[limb].joint, tips[limb].position, direction);
  addObjectMotion(row, stateColumn, model->contactFrame(contact).joint, tips[limb].position, -direction);
}

void Configuration::addTipTurn(Row& row, int stateColumn, int limb, const Vector3& direction) const {
  for (int joint : model->robot.joints[model->tips[limb].joint].chain) {
    row.add(stateColumn + Layout::position + joint, direction.dot(robot.angular(joint)));
  }
}

void Configuration::addRelativeTurn(Row& row, int stateColumn, int limb, int contact, const Vector3& direction) const {
  addTipTurn(row, stateColumn, limb, direction);
  for (int joint : model->object.joints[model->contactFrame(contact).joint].chain) {
    row.add(stateColumn + model->layout.objectPosition + joint, -direction.dot(object.angular(joint)));
  }
}

PreComputation::PreComputation(const Model& source)
    : model(source),
      layout(source.layout),
      now(source),
      halfway(source),
      next(source),
      momentum(source.robot),
      torqueByPosition(3, source.robot.size()),
      objectStep(source),
      proximity(source),
      touchedBodies(source.limbCount()),
      freeLimbs(source.limbCount()) {}

Vector3 PreComputation::tipVelocity(int limb) const {
  return halfway.robot.velocity(model.tips[limb].joint, halfway.tips[limb].position, input + layout.velocity);
}

LOCOMANIP_VECTORISED void PreComputation::addTipVelocity(Row& row, int limb, const Vector3& direction) const {
  const Kinematics& robot = halfway.robot;
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  const Triple tip(halfway.tips[limb].position), along(direction);
  const double* const speeds = input + layout.velocity;
  const auto linearOf = [&](int joint) {
    return Triple(robot.angular(joint)).cross(tip) + robot.linearAtOrigin(joint);
  };
  // A joint turns the velocity that it and later joints give, and moves the tip in the spin of the earlier ones.
  Triple later(0, 0, 0), spin(0, 0, 0);
  for (int joint : chain) later = later + speeds[joint] * linearOf(joint);
  for (int joint : chain) {
    const Triple linear = linearOf(joint), angular(robot.angular(joint));
    const double byPosition = along.dot(angular.cross(later) + spin.cross(linear));
    row.add(Layout::position + joint, byPosition);
    row.add(velocityColumn(joint), along.dot(linear) + dt / 2 * byPosition);
    later = later - speeds[joint] * linear;
    spin = spin + speeds[joint] * angular;
  }
}

const std::vector<Proximity>& PreComputation::findNearFreeTips(const Configuration& between) {
  freeLimbs.clear();
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (contact(limb) == kOpen) freeLimbs.push_back(limb);
    const int near = std::max(schedule->at(k, limb).near, schedule->at(k + 1, limb).near);
    touchedBodies[limb] = near == kOpen ? ProximityQuery::kUntouched : model.contactFrame(near).joint;
  }
  return proximity.findNearTips(between.robot, between.object, touchedBodies, freeLimbs);
}

const std::vector<Proximity>& PreComputation::findProximities() {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int near = schedule->at(k, limb).near;
    touchedBodies[limb] = near == kOpen ? ProximityQuery::kUntouched : model.contactFrame(near).joint;
  }
  return proximity.find(now.robot, now.object, touchedBodies);
}

}  // namespace ocs2_locomanip
