// The controller inside a control loop of your own. Link against ocs2_locomanip, and replace the two stand-ins.

#include <Eigen/Geometry>
#include <chrono>
#include <cstdio>
#include <thread>

#include "ocs2_locomanip/control/controller.hpp"
#include "ocs2_locomanip/plan/plan_file.hpp"

using namespace ocs2_locomanip;

/// Stands in for your state estimator: a robot that rests at the plan's start.
void estimate(const Plan& plan, double time, RobotState& state) {
  state.time = time;
  state.basePosition = plan.motion.base.row(0).head<3>();
  state.baseOrientation = Eigen::Quaterniond(Eigen::AngleAxisd(plan.motion.base(0, 3), Vector3::UnitZ())).coeffs();
  state.jointPositions = plan.motion.joints.row(0);
  state.jointVelocities.setZero(plan.motion.joints.cols());
}

/// Stands in for your joint drives.
void send(const JointCommand& command) { std::printf("largest torque %.1f\n", command.torque.cwiseAbs().maxCoeff()); }

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: own_loop PLAN");
  const Plan plan = loadPlan(argv[1]).plan;
  Controller controller(plan.scene);  // starts the MPC's thread
  RobotState state;
  estimate(plan, 0.0, state);
  controller.follow(plan, state);

  const auto start = std::chrono::steady_clock::now();
  for (int tick = 0; tick < 20; ++tick) {  // on a robot: for as long as it stands
    const double time = tick * Controller::kPeriod;
    std::this_thread::sleep_until(start + std::chrono::duration<double>(time));
    estimate(plan, time, state);
    send(controller.update(state));
  }
  std::printf("%s %s\n", describe(controller.status().mode), describe(controller.status().fault));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
