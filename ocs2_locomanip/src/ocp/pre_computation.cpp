#include "ocs2_locomanip/ocp/pre_computation.hpp"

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
  for (int limb = 0; limb < count(tips); ++limb) tips[limb] = robot.pose(model->tips[limb]);
}

void Configuration::addRobotMotion(Row& row, int stateColumn, int body, const Vector3& point,
                                   const Vector3& direction) const {
  for (int joint : model->robot.joints[body].chain) {
    row.add(stateColumn + Layout::position + joint, direction.dot(robot.linear(joint, point)));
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

void PreComputation::addTipVelocity(Row& row, int limb, const Vector3& direction) const {
  const int body = model.tips[limb].joint;
  const Vector3& tip = halfway.tips[limb].position;
  // A joint turns the velocity that it and later joints give, and moves the tip in the spin of the earlier ones.
  Vector3 later = tipVelocity(limb), spin = Vector3::Zero();
  for (int joint : model.robot.joints[body].chain) {
    const Vector3 linear = halfway.robot.linear(joint, tip), &angular = halfway.robot.angular(joint);
    row.add(velocityColumn(joint), direction.dot(linear));
    addHalfway(row, joint, direction.dot(angular.cross(later) + spin.cross(linear)));
    later -= input[layout.velocity + joint] * linear;
    spin += input[layout.velocity + joint] * angular;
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
