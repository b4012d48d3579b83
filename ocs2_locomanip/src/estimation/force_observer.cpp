#include "ocs2_locomanip/estimation/force_observer.hpp"

#include <Eigen/LU>

#include "ocs2_locomanip/estimation/limb_wrench.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kQuickTime = 0.04, kLastingTime = 0.4;  // s
constexpr double kLongestDifference = 0.05;              // s
constexpr double kMostWeight = 0.3;                      // share of the robot's, in a lasting force
constexpr double kFastestChange = 0.12;  // likewise, a second: or the robot would lean against a shove that is over
constexpr double kMostLever = 0.3;       // share of its height, likewise for a torque

}  // namespace

ForceObserver::ForceObserver(const Model& model)
    : model_(model),
      dynamics_(model.robot),
      velocity_(Vector::Zero(model.robot.size())),
      acceleration_(velocity_),
      efforts_(velocity_),
      wrenches_(model.limbCount(), Vector6::Zero()) {}

// The inverse dynamics are linear in the acceleration, so filtering them is as good as differentiating no noise.
void ForceObserver::update(const Measurement& measured, const Vector& torques, std::uint32_t grasping,
                           std::uint32_t bearing) {
  const double dt = measured.time - std::exchange(time_, measured.time);
  acceleration_ = (measured.v - velocity_) / dt;
  velocity_ = measured.v;
  if (!(dt > 0.0 && dt <= kLongestDifference)) return;
  efforts_ = dynamics_.inverseDynamics(measured.q, measured.v, acceleration_);
  efforts_.tail(torques.size()) -= torques;

  const Kinematics& kinematics = measured.kinematics;
  const Vector3 centre = kinematics.subtreeCentre(0);
  Matrix3 axes;
  axes << kinematics.angular(3), kinematics.angular(4), kinematics.angular(5);
  Vector6 rest;
  rest << efforts_.head<3>(),
      axes.transpose().inverse() * efforts_.segment<3>(3) + (measured.q.head<3>() - centre).cross(efforts_.head<3>());

  const double quick = dt / (kQuickTime + dt);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const Vector6 wrench = limbWrench(model_, kinematics, limb, efforts_, hasBit(grasping, limb));
    wrenches_[limb] += quick * (wrench - wrenches_[limb]);
    if (hasBit(bearing, limb)) rest -= about(centre, wrench, measured.tip(limb).position);
  }
  if (!rest.allFinite()) return;  // at a pitch of a quarter turn
  quickDisturbance_ += quick * (rest - quickDisturbance_);
  const Vector6 rate = (quickDisturbance_ - disturbance_) / (kLastingTime + dt);
  const double fastest = kFastestChange * model_.mass * kGravity;
  disturbance_.head<3>() += dt * limited(rate.head<3>(), fastest);
  disturbance_.tail<3>() += dt * limited(rate.tail<3>(), fastest * kMostLever * model_.standingHeight);
  const double force = kMostWeight * model_.mass * kGravity;
  disturbance_.head<3>() = limited(disturbance_.head<3>(), force);
  disturbance_.tail<3>() = limited(disturbance_.tail<3>(), force * kMostLever * model_.standingHeight);
}

}  // namespace ocs2_locomanip
