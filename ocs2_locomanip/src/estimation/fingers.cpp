#include "ocs2_locomanip/estimation/fingers.hpp"

#include <stdexcept>

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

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

Vector3 loneFinger(const Fingertips& fingertips, int limb) {
  constexpr double kLevel = 0.006;  // m
  if (limb >= count(fingertips)) return Vector3::Zero();
  Eigen::AlignedBox3d ahead;
  for (const Vector3& point : fingertips[limb]) {
    if (point.z() < kLevel && !point.isZero()) ahead.extend(point);  // zero stands for no finger
  }
  const bool isOneSided = !ahead.isEmpty() && (ahead.min().y() > kLevel || ahead.max().y() < -kLevel);
  return isOneSided ? Vector3(ahead.center()) : Vector3::Zero();
}

}  // namespace ocs2_locomanip
