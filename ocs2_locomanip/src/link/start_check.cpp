#include "ocs2_locomanip/link/start_check.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kStretch = 0.5, kLongestStretch = 1.5;  // s of the robot's time, and by the clock
constexpr double kLowestRate = 195.0;                    // Hz: 200, less jitter
constexpr double kRestingMove = 0.1;                     // rad in a stretch
constexpr double kOdometryError = 0.1;                   // m
constexpr double kLyingDepth = 0.6;

}  // namespace

bool StartCheck::add(const Inbox& inbox) {
  const SensorReading& reading = inbox.reading;
  if (readings_++ == 0) {
    first_ = mean_ = reading;
    began_ = steadyTime();
    foreignBefore_ = link_.foreignCommands();
    return false;
  }
  mean_.orientation = reading.orientation;
  mean_.specificForce += (reading.specificForce - mean_.specificForce) / readings_;
  mean_.angularVelocity += (reading.angularVelocity - mean_.angularVelocity) / readings_;
  const double robotTime = reading.time - first_.time, clockTime = steadyTime() - began_;
  if (std::abs(robotTime) < kStretch && (clockTime < kLongestStretch || link_.patience() > 0.0)) return false;
  problem_ = checkRate(robotTime, clockTime);
  if (problem_.empty()) problem_ = checkRobot(inbox);
  if (problem_.empty()) problem_ = checkOthers(reading);
  restart();
  return true;
}

std::string StartCheck::checkRate(double robotTime, double clockTime) const {
  const double pace = robotTime / clockTime, rate = (readings_ - 1) / robotTime;
  if (pace <= 0.0 || (link_.patience() == 0.0 && (pace < 0.5 || pace > 2.0))) {
    return "the robot's clock runs at " + decimal(pace) +
           " times this one's: check the unit of its stamps, or give a simulator --patience";
  }
  if (rate < kLowestRate) {
    return "states come at a rate of " + std::to_string(std::lround(rate)) +
           " Hz, where the controller needs 200 and is made for 400: raise the driver's rate, and use a cable";
  }
  return {};
}

std::string StartCheck::checkRobot(const Inbox& inbox) {
  const SensorReading& reading = inbox.reading;
  if (std::string problem = inspector_.checkJoints(reading.jointPositions); !problem.empty()) return problem;
  if (std::string problem = inspector_.checkImu(mean_); !problem.empty()) return problem;
  if (!reading.jointVelocities.allFinite() || !reading.jointTorques.allFinite()) {
    return "a joint's velocity or torque is not a number";
  }
  if ((reading.jointPositions - first_.jointPositions).cwiseAbs().maxCoeff() > kRestingMove)
    return "the joints are moving";
  Vector soles(crouch_.legs().size());
  inspector_.soleHeights(reading, soles);
  if (const double error = inbox.state.basePosition.z() + soles.minCoeff();
      inbox.news == Inbox::News::kState && !(std::abs(error) < kOdometryError)) {
    return "the odometry puts the feet at a height of " + decimal(error) + " m: its z must be 0 on the floor";
  }
  return {};
}

std::string StartCheck::checkOthers(const SensorReading& reading) const {
  switch (link_.vendor()) {
    case Link::Vendor::kUnknown:
      return "the robot has not yet said whether its own controller is on";
    case Link::Vendor::kInCharge:  // which may publish commands too, until it is released
      if (crouch_.drop() == 0.0 || crouch_.depthOf(reading.jointPositions) >= kLyingDepth) return {};
      return "the robot stands under its own controller, and would drop when that is released: lay it down first";
    case Link::Vendor::kAbsent:
      break;
  }
  return link_.foreignCommands() > foreignBefore_ ? "another controller is publishing joint commands: end it first"
                                                  : "";
}

}  // namespace ocs2_locomanip
