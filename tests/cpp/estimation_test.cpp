#include <gtest/gtest.h>

#include <Eigen/LU>

#include "ocs2_locomanip/control/balance.hpp"
#include "ocs2_locomanip/control/controller.hpp"
#include "ocs2_locomanip/control/manoeuvres.hpp"
#include "ocs2_locomanip/control/tuning.hpp"
#include "ocs2_locomanip/estimation/kalman.hpp"
#include "real_time_probe.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

TEST(Kalman, AgreesWithTheDenseFormulas) {
  const Eigen::MatrixXd root = Eigen::MatrixXd::Random(5, 5), rows = Eigen::MatrixXd::Random(3, 5);
  const Vector measured = Vector::Random(3);
  Eigen::MatrixXd transition = Eigen::MatrixXd::Identity(5, 5);
  transition(1, 3) = 0.4;
  const Eigen::MatrixXd prior = transition * root * root.transpose() * transition.transpose();
  const Eigen::MatrixXd spread = rows * prior * rows.transpose() + 0.09 * Eigen::MatrixXd::Identity(3, 3);
  const Eigen::MatrixXd gain = prior * rows.transpose() * spread.inverse();

  Kalman filter(5);
  filter.covariance = root * root.transpose();
  filter.couple(1, 3, 0.4);
  double surprise = 0.0;
  for (int i = 0; i < 3; ++i) surprise += filter.correct(rows.row(i), measured[i] - rows.row(i).dot(filter.mean), 0.3);
  EXPECT_LT((filter.mean - gain * measured).norm(), 1e-10);
  EXPECT_LT((filter.covariance - (prior - gain * rows * prior)).norm(), 1e-10);
  EXPECT_NEAR(surprise, measured.dot(spread.inverse() * measured), 1e-10);
}

TEST(Tuning, ScalesWithTheRobotUnlessItsFileSaysOtherwise) {
  Scene scene = toyScene();
  const std::shared_ptr<const Model> model = trackingModel(scene);
  EXPECT_LT(Tuning(*model).maxExtraForce, 0.2 * model->mass * kGravity);
  scene.robot.control["max_extra_force"] = 7.0;
  EXPECT_EQ(Tuning(*trackingModel(scene)).maxExtraForce, 7.0);
  EXPECT_LT(Tuning(*trackingModel(scene)).maxLead, Tuning(*model).maxLead);
  scene.robot.control["force"] = 1.0;
  EXPECT_THROW(Tuning(*trackingModel(scene)), std::invalid_argument);
}

/// The toy robot standing still, with the motors' torques by statics.
class Standing : public testing::Test {
 protected:
  Standing() {
    RobotState state;
    state.basePosition = model->nominalState.segment<3>(Layout::position);
    state.jointPositions = reading.jointPositions = scene.robot.standing;
    state.jointVelocities = reading.jointVelocities = reading.jointTorques = 0 * scene.robot.standing;
    measured.update(state, 0.0);
    const Kinematics& robot = measured.kinematics;
    for (int joint = kBaseJoints; joint < model->robot.size(); ++joint) {
      double& torque = reading.jointTorques[joint - kBaseJoints];
      torque = kGravity * robot.subtreeMass(joint) * robot.linear(joint, robot.subtreeCentre(joint)).z();
      for (int foot = 0; foot < 4; ++foot) {
        if (!model->robot.moves(joint, model->tips[foot].joint)) continue;
        torque -= model->mass * kGravity / 4 * robot.linear(joint, measured.tip(foot).position).z();
      }
    }
    reading.specificForce = kGravity * Vector3::UnitZ();
  }

  Scene scene = toyScene();
  std::shared_ptr<const Model> model = trackingModel(scene);
  Measurement measured{*model};
  SensorReading reading;
};

TEST_F(Standing, SupportIsTheHullOfTheFeet) {
  Setpoint setpoint(*model);
  for (int foot = 0; foot < 4; ++foot) setpoint.limbs[foot].contact = kGround;
  const Support all(measured, setpoint), diagonal(measured, setpoint, 0b0110);
  const Vector2 middle = all.centroid(), corner = (measured.tip(0).position.head<2>() - middle).cwiseAbs();
  EXPECT_NEAR(all.margin(middle), corner.minCoeff(), 1e-9);
  EXPECT_NEAR(all.margin(middle + corner + Vector2(0.3, 0.4)), -0.5, 1e-9);
  EXPECT_LT((all.nearest(middle + Vector2(5.0, 0.01)) - middle - Vector2(corner.x(), 0.01)).norm(), 1e-9);
  EXPECT_NEAR(diagonal.margin(middle), 0.0, 1e-9);
  EXPECT_LT(diagonal.margin(middle + Vector2(0.0, 0.05)), 0.0);
}

TEST_F(Standing, SensingAndSeeingNeitherAllocateNorLock) {
  ControllerSettings settings;
  settings.mpcTimeout = 1e3;  // the readings outrun the clock
  Controller controller(scene, settings);
  Sighting sighting{0.0, {}, Vector3(0.9, -0.1, 0.7 - measured.q[2])};
  sighting.orientation = Eigen::Quaterniond((Matrix3() << 0, 0, -1, 1, 0, 0, 0, -1, 0).finished()).coeffs();
  sighting.setName("handle");
  const auto run = [&] {
    const RealTimeHazards before = hazardsSoFar();
    for (int period = 0; period < 400; ++period) {
      sighting.time = (reading.time += Controller::kPeriod) - 0.1;
      controller.sense(reading);
      if (period % 40 == 0) controller.see(sighting);
    }
    EXPECT_EQ(hazardsSoFar().heapCalls, before.heapCalls);
    EXPECT_EQ(hazardsSoFar().locks, before.locks);
  };
  run();
  // The handle is modelled at (0.8, -0.15).
  EXPECT_LT((controller.snapshot().placement - Vector3(0.1, 0.05, 0.0)).norm(), 0.005);
  EXPECT_LT((controller.estimate().basePosition - measured.q.head<3>()).norm(), 1e-3);

  const Vector here = controller.snapshot().restPositions;
  Plan plan{scene, walk(*model, here, here, Vector::Zero(2))};
  plan.motion.contacts.col(4).tail(plan.motion.intervals() - 3).fill(1);
  reading.holding = 1U << 4;
  const int number = controller.execute(plan);
  run();
  EXPECT_EQ(controller.snapshot().motion, number);
}

}  // namespace
}  // namespace ocs2_locomanip
