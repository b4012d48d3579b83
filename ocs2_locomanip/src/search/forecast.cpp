#include "ocs2_locomanip/search/forecast.hpp"

#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/contact/mode_schedule.hpp"
#include "ocs2_locomanip/model/object_step.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kCatchUpTime = 1.0;  // s, as in the tracker
constexpr double kOverlap = 0.04;     // m, of the robot's spheres, which are up to 0.025 too large
constexpr double kMissShare = 0.25;   // of the robot's height
constexpr double kMoving = 0.1;       // rad/s or m/s

void rollOut(const Model& model, const Motion& motion, int first, Forecast& result) {
  ObjectStep step(model);
  for (int k = first; k < motion.intervals(); ++k) {
    const double dt = motion.step(k);
    if (motion.contacts.row(k).maxCoeff() > kOpen) {
      result.positions.row(k + 1) +=
          std::exp(-dt / kCatchUpTime) * (result.positions.row(k) - motion.objectPositions.row(k));
      continue;
    }
    step.coast(&result.positions(k, 0), &result.velocities(k, 0), dt, &result.velocities(k + 1, 0));
    result.positions.row(k + 1) = result.positions.row(k) + dt * result.velocities.row(k + 1);
  }
}

}  // namespace

Forecast forecast(const Model& model, const Motion& motion, double time, const Vector& positions,
                  const Vector& velocities) {
  validateMotion(model.scene, motion);
  if (positions.size() != model.object.size() || velocities.size() != model.object.size()) {
    throw std::invalid_argument("a forecast needs a position and a velocity for each of the object's joints");
  }
  Forecast result{motion.objectPositions, motion.objectVelocities};
  int first = 0;
  (motion.time.array() - time).abs().minCoeff(&first);
  result.positions.row(first) = positions;
  result.velocities.row(first) = velocities;
  rollOut(model, motion, first, result);

  const ModeSchedule schedule(model.scene, motion.time, motion.contacts);
  Kinematics robot(model.robot), object(model.object), planned(model.object);
  ProximityQuery query(model);
  std::vector<int> touched(model.limbCount());
  Vector q(model.robot.size());
  for (int k = first + 1; k < motion.intervals(); ++k) {
    q << motion.base.row(k).transpose(), motion.joints.row(k).transpose();
    robot.update(q.data());
    object.update(&result.positions(k, 0));
    planned.update(&motion.objectPositions(k, 0));
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const int near = schedule.at(k, limb).near, contact = motion.contacts(k, limb);
      touched[limb] = near == kOpen ? ProximityQuery::kUntouched : model.contactFrame(near).joint;
      if (contact <= kOpen || motion.contacts(k - 1, limb) == contact) continue;
      const Vector3 tip = robot.position(model.tips[limb]);
      const int body = touched[limb];
      if ((object.pose(body) * planned.pose(body).toLocal(tip) - tip).norm() > kMissShare * model.standingHeight) {
        result.missesAt = motion.time[k];
        return result;
      }
    }
    for (const Proximity& pair : query.find(robot, object, touched)) {
      if (pair.kind != Proximity::Kind::kRobotObject || pair.distance > -kOverlap) continue;
      bool isAimed = false;  // a limb at the object follows it
      for (int limb = 0; limb < model.limbCount(); ++limb) {
        isAimed |= touched[limb] != ProximityQuery::kUntouched && pair.firstBody > kBaseBody &&
                   model.robot.moves(pair.firstBody, model.tips[limb].joint);
      }
      if (isAimed) continue;
      result.collidesAt = motion.time[k];
      result.runsIntoRobot = !schedule.holdsObject(k) && result.velocities.row(k).cwiseAbs().maxCoeff() > kMoving;
      return result;
    }
  }
  return result;
}

}  // namespace ocs2_locomanip
