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

void Configuration::addRelativeTurn(Row& row, int stateColumn, int limb, int contact, const Vector3& direction) const {
  for (int joint : model->robot.joints[model->tips[limb].joint].chain) {
    row.add(stateColumn + Layout::position + joint, direction.dot(robot.angular(joint)));
  }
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
      touchedBodies(source.limbCount()) {}

const std::vector<Proximity>& PreComputation::findProximities() {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int near = schedule->at(k, limb).near;
    touchedBodies[limb] = near == kOpen ? ProximityQuery::kUntouched : model.contactFrame(near).joint;
  }
  return proximity.find(now.robot, now.object, touchedBodies);
}

}  // namespace ocs2_locomanip
