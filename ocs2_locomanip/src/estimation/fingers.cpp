#include "ocs2_locomanip/estimation/fingers.hpp"

#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kAlike = 0.006;  // m: points about as far ahead count alike, so that a rolling hand does not jump

/// Of the points that are not behind the tip, along the axis on which the hand closes.
bool isOneSided(const std::vector<Vector3>& points) {
  bool isLeft = false, isRight = false;
  for (const Vector3& point : points) {
    isLeft |= point.z() < kAlike && point.y() > -kAlike;
    isRight |= point.z() < kAlike && point.y() < kAlike;
  }
  return isLeft != isRight;
}

}  // namespace

Fingertips loadFingertips(const Scene& scene) try {
  const RobotDescription& robot = scene.robot;
  const Tree tree = loadTree({robot.urdf, true, robot.joints, robot.lockedJoints, scene.packageDirs});
  Fingertips fingertips;
  for (const Limb& limb : robot.limbs) {
    const Frame tip = frameOnLink(tree.link(limb.link), Vector3::Zero(), limb.graspAxis, -limb.approachAxis);
    fingertips.push_back(limb.foot ? std::vector<Vector3>() : findFingertips(tree, tip));
  }
  return fingertips;
} catch (const std::invalid_argument&) {
  return {};
}

Vector3 loneFinger(const Fingertips& fingertips, int limb, const Pose& tip, const Vector3& normal) {
  if (limb >= count(fingertips) || !isOneSided(fingertips[limb])) return Vector3::Zero();
  const Vector3 inward = -tip.rotation.transpose() * normal;
  const double foremost = fingerLead(fingertips, limb, 0.0, tip, normal);
  Vector3 sum = Vector3::Zero();
  double weights = 1e-9;
  for (const Vector3& point : fingertips[limb]) {
    const double weight = std::exp((point.dot(inward) - foremost) / kAlike);
    sum += weight * point;
    weights += weight;
  }
  return tip.rotation * sum / weights;
}

}  // namespace ocs2_locomanip
