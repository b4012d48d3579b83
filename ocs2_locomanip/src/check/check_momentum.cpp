// The robot as a whole: Newton's and Euler's laws, and whether the stated momentum is that of the motion.

#include <utility>

#include "check_families.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxStep = 0.1 + 1e-6;   // s
constexpr double kMaxImbalance = 0.1;     // N, or N m, for each kg of the robot
constexpr double kMaxLinearError = 0.02;  // of the momentum for each kg
constexpr double kMaxAngularError = 0.01;

void seeLargestAxis(Worst& worst, const Vector3& error, double time) {
  int axis = 0;
  const double largest = error.cwiseAbs().maxCoeff(&axis);
  worst.see(largest, time, {"xyz"[axis]});
}

}  // namespace

void checkMomentum(const Replay& replay, Findings& findings) {
  const Motion& motion = replay.motion;
  Mechanism& robot = replay.mechanics.robot;
  const double mass = robot.mass();
  Worst& step = findings.add("time step", kMaxStep, "s");
  Worst& forces = findings.add("force balance", kMaxImbalance * mass, "N");
  Worst& torques = findings.add("torque balance", kMaxImbalance * mass, "N m");
  Worst& linear = findings.add("linear momentum against motion", kMaxLinearError, "m/s");
  Worst& angular = findings.add("angular momentum against motion", kMaxAngularError, "m2/s");

  Vector3 centreAfter = robot.centreOfMass(replay.knots[0].robotConfiguration);
  for (int k = 0; k < motion.intervals(); ++k) {
    const Vector &from = replay.knots[k].robotConfiguration, &to = replay.knots[k + 1].robotConfiguration;
    const double time = motion.time[k], dt = motion.step(k);
    const Vector3 centreBefore = std::exchange(centreAfter, robot.centreOfMass(to));

    Vector6 unexplained = (motion.momentum.row(k + 1) - motion.momentum.row(k)) / dt;
    unexplained[2] += mass * kGravity;
    for (int limb = 0; limb < replay.limbCount(); ++limb) {
      const Vector3 lever =
          (replay.tip(k, limb).translation() - centreBefore + replay.tip(k + 1, limb).translation() - centreAfter) / 2;
      unexplained.head<3>() -= motion.force(k, limb);
      unexplained.tail<3>() -= lever.cross(motion.force(k, limb)) + motion.torque(k, limb);
    }
    const Vector6 stated = motion.momentum.middleRows<2>(k).colwise().mean();
    const Vector6 mismatch = (robot.momentum(from, to, dt) - stated) / mass;

    step.see(dt, time);
    seeLargestAxis(forces, unexplained.head<3>(), time);
    seeLargestAxis(torques, unexplained.tail<3>(), time);
    seeLargestAxis(linear, mismatch.head<3>(), time);
    seeLargestAxis(angular, mismatch.tail<3>(), time);
  }
}

}  // namespace ocs2_locomanip
