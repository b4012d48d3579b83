#include "ocs2_locomanip/link/inspector.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace ocs2_locomanip {
namespace {

constexpr double kPastLimit = 0.15;   // rad or m, by which a joint at its stop may read beyond the model's limit
constexpr double kOffCrouch = 1.0;    // rad, by which a resting leg's joint may differ from those of a crouch
constexpr double kRestingTilt = 0.4;  // rad
constexpr double kRestingSpin = 0.2;  // rad/s
constexpr double kDrawnIn = 0.2;      // share of the way from a foot's stance to the middle of the robot
constexpr double kDegree = M_PI / 180;

Matrix3 rotationOf(const Eigen::Vector4d& xyzw) { return Eigen::Quaterniond(xyzw.normalized()).toRotationMatrix(); }

}  // namespace

std::string decimal(double value) {
  char text[32];
  std::snprintf(text, sizeof text, std::abs(value) < 1e9 ? "%.2f" : "%.2g", value);
  return text;
}

Inspector::Inspector(const Model& model, const Crouch& crouch)
    : model_(model),
      crouch_(crouch),
      kinematics_(model.robot),
      q_(Vector::Zero(model.robot.size())),
      lower_(model.scene.robot.standing),
      upper_(lower_) {
  if (const std::string& link = model.scene.robot.imuLink; !link.empty()) {
    imuAxes_ = model.robot.link(link).placement.rotation;
  }
  for (int i = 0; i < lower_.size(); ++i) {
    lower_[i] = model.robot.joints[kBaseJoints + i].lower - kPastLimit;
    upper_[i] = model.robot.joints[kBaseJoints + i].upper + kPastLimit;
    if (!crouch.isLeg(i)) continue;
    const double standing = crouch.position(i, 0.0), lying = crouch.position(i, 1.0);
    lower_[i] = std::max(lower_[i], std::min(standing, lying) - kOffCrouch);
    upper_[i] = std::min(upper_[i], std::max(standing, lying) + kOffCrouch);
  }
}

Matrix3 Inspector::attitude(const SensorReading& reading) const {
  return rotationOf(reading.orientation) * imuAxes_.transpose();
}

std::string Inspector::checkImu(const SensorReading& reading) const {
  const Eigen::Vector4d& q = reading.orientation;
  const double force = reading.specificForce.norm(), spin = reading.angularVelocity.norm();
  if (!(std::abs(q.norm() - 1) < 0.02))
    return "the IMU's orientation is not a unit quaternion: does its driver give one?";
  if (!(std::abs(force / kGravity - 1) < 0.2)) {
    return "the accelerometer reads " + decimal(force) + " where gravity gives 9.81 m/s^2: " +
           (std::abs(force - 1) < 0.2 ? "it is likely in g"
            : force < 0.8             ? "gravity is likely taken out, and must be left in"
                                      : "check its unit");
  }
  const Vector3 up = reading.specificForce / force;
  const double level = std::cos(kRestingTilt);
  if (const double agreement = rotationOf(q).row(2).dot(up); agreement < level) {
    const bool isTrunkLevel = (imuAxes_ * up).z() > level;
    const bool fitsReordered = rotationOf({q[1], q[2], q[3], q[0]}).row(2).dot(up) > level ||
                               rotationOf({q[3], q[0], q[1], q[2]}).row(2).dot(up) > level;
    return std::string("the IMU's orientation and its accelerometer disagree on which way is up: ") +
           (isTrunkLevel && fitsReordered ? "the quaternion's order is likely wrong (w first or last)"
            : agreement < -level          ? "the accelerometer's sign is likely wrong; at rest it points up"
                                          : "check their axes");
  }
  if (const double upright = attitude(reading)(2, 2); upright < level) {
    return "the IMU has the trunk tilted by " + decimal(std::acos(std::max(upright, -1.0))) +
           " rad: set the robot level, or say how the IMU is turned under `imu` in the robot's file";
  }
  if (!(spin < kRestingSpin)) {
    return "the gyroscope reads " + decimal(spin) + " rad/s: the robot is moving, or that is in degrees a second";
  }
  return {};
}

bool Inspector::allFit(const Vector& positions) const {
  for (int i = 0; i < positions.size(); ++i) {
    if (!fits(i, positions[i])) return false;
  }
  return true;
}

void Inspector::pose(const Vector& positions) {
  q_.tail(positions.size()) = positions;
  kinematics_.update(q_.data());
}

void Inspector::soleHeights(const SensorReading& reading, Vector& heights) {
  pose(reading.jointPositions);
  const Vector3 up = attitude(reading).row(2);
  for (int i = 0; i < heights.size(); ++i) {
    const int limb = crouch_.legs()[i].limb;
    heights[i] = up.dot(kinematics_.position(model_.tips[limb])) - model_.limb(limb).radius;
  }
}

double Inspector::drawnIn(const Crouch::Leg& leg, const Vector& positions) {
  pose(positions);
  return 1 - kinematics_.position(model_.tips[leg.limb]).y() / leg.stance.y();
}

// Lying robots splay their legs, so a left and a right leg that are swapped both seem to be under the belly.
std::string Inspector::findSwappedLegs(const Vector& positions) {
  const std::vector<Crouch::Leg>& legs = crouch_.legs();
  const bool fitsAsItIs = allFit(positions);
  for (auto a = legs.begin(); a != legs.end(); ++a) {
    for (auto b = a + 1; b != legs.end(); ++b) {
      if (a->joints.size() != b->joints.size()) continue;
      Vector swapped = positions;
      for (int i = 0; i < count(a->joints); ++i) std::swap(swapped[a->joints[i]], swapped[b->joints[i]]);
      const bool uncrosses = std::min(drawnIn(*a, positions), drawnIn(*b, positions)) > kDrawnIn &&
                             std::max(drawnIn(*a, swapped), drawnIn(*b, swapped)) < 0.0;
      if (allFit(swapped) && (!fitsAsItIs || uncrosses)) {
        return "the legs of '" + model_.limb(a->limb).name + "' and '" + model_.limb(b->limb).name +
               "' each read what would fit the other: they are likely swapped in the joints' order, or have wrong "
               "signs";
      }
    }
  }
  return {};
}

std::string Inspector::checkJoints(const Vector& positions) {
  if (std::string swapped = findSwappedLegs(positions); !swapped.empty()) return swapped;
  const std::vector<std::string>& names = model_.scene.robot.joints;
  for (int i = 0; i < positions.size(); ++i) {
    const double position = positions[i];
    if (fits(i, position)) continue;
    const std::string finding = "'" + names[i] + "' reads " + decimal(position) + ", outside " + decimal(lower_[i]) +
                                " to " + decimal(upper_[i]) + ": ";
    if (!std::isfinite(position)) return finding + "its driver gives no number";
    if (positions.cwiseAbs().maxCoeff() > 2 * M_PI && allFit(kDegree * positions)) {
      return finding + "the angles are likely in degrees";
    }
    for (int other = 0; other < positions.size(); ++other) {
      if (!fits(other, positions[other]) && fits(i, positions[other]) && fits(other, position) &&
          !(fits(i, -position) && fits(other, -positions[other]) && positions[other] * position > 0.0)) {
        return finding + "it is likely swapped with '" + names[other] + "' in the joints' order";
      }
    }
    if (fits(i, -position)) return finding + "its sign is likely wrong";
    return finding + "its zero likely has an offset from the URDF's, unless the limb lies twisted";
  }
  return {};
}

}  // namespace ocs2_locomanip
