#include "easy_ranges.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kLeastKneeBend = 0.3, kLeastElbowBend = 0.5, kArmReserve = 0.2;  // rad
constexpr double kStandingRoom = 0.15;  // rad, that the standing pose keeps within the range

/// The joint that does most to lengthen a limb, and how far it must turn to straighten it.
std::pair<int, double> findElbow(const std::vector<int>& joints, const Kinematics& standing) {
  const Vector3 root = standing.pose(joints.front()).position, end = standing.pose(joints.back()).position;
  std::pair<int, double> elbow{joints.front(), kInfinity};
  double longest = 0.0;
  for (int joint : joints) {
    const Vector3 &axis = standing.angular(joint), &origin = standing.pose(joint).position;
    const Vector3 upper = axis.cross(origin - root), lower = axis.cross(end - origin);
    if (upper.norm() * lower.norm() <= longest) continue;
    longest = upper.norm() * lower.norm();
    elbow = {joint, std::atan2(axis.dot(lower.cross(upper)), lower.dot(upper))};
  }
  return elbow;
}

}  // namespace

std::vector<Vector2> findEasyRanges(const Model& model, const Kinematics& standing) {
  std::vector<Vector2> ranges;
  for (const Joint& joint : model.robot.joints) ranges.emplace_back(joint.lower, joint.upper);
  if (!model.hasSoles() || !model.scene.rules.jointLimits) return ranges;
  const auto narrow = [&](int joint, double lower, double upper) {
    const double rest = model.nominalState[Layout::position + joint];
    ranges[joint] << std::max(ranges[joint][0], std::min(lower, rest - kStandingRoom)),
        std::min(ranges[joint][1], std::max(upper, rest + kStandingRoom));
  };
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const bool isLeg = model.limb(limb).foot;
    if (model.ownJoints[limb].empty()) continue;
    for (int joint : model.ownJoints[limb]) {
      if (!isLeg && !model.robot.joints[joint].prismatic)
        narrow(joint, ranges[joint][0] + kArmReserve, ranges[joint][1] - kArmReserve);
    }
    const auto [elbow, toStraight] = findElbow(model.ownJoints[limb], standing);
    const double straight = model.nominalState[Layout::position + elbow] + toStraight;
    const double bend = isLeg ? kLeastKneeBend : kLeastElbowBend;
    narrow(elbow, toStraight < 0.0 ? straight + bend : -kInfinity, toStraight < 0.0 ? kInfinity : straight - bend);
  }
  return ranges;
}

}  // namespace ocs2_locomanip
