#include "sole_check.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/ground.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kTippingDirections = 32;
constexpr double kTrialTilt = 0.2;   // rad
constexpr double kTwistLever = 0.8;  // share of the longest reach: friction at the corners alone would have it all

}  // namespace

SoleCheck::SoleCheck(const Replay& replay, Findings& findings) : replay_(replay) {
  const std::vector<Limb>& limbs = replay.scene.robot.limbs;
  if (std::none_of(limbs.begin(), limbs.end(), [](const Limb& limb) { return limb.hasSole(); })) return;
  torque_ = &findings.add("torque beyond a flat sole", 0.5, "N m");
  turn_ = &findings.add("flat sole turns", 0.03, "rad");
  corner_ = &findings.add("corner of a sole off the ground", kMaxFootHeightError, "m");
}

// Tipped a little that way, the foot's lowest point sinks in proportion to it.
double SoleCheck::reach(int limb, int knot, const Vector3& centre, const Vector3& direction) const {
  const Isometry tip = Eigen::Translation3d(centre) * Eigen::AngleAxisd(kTrialTilt, Vector3::UnitZ().cross(direction)) *
                       Eigen::Translation3d(-centre);
  double level = kInfinity, tipped = kInfinity;
  for (const Solid& solid : replay_.mechanics.robot.solids()) {
    if (solid.body != replay_.mechanics.tips[limb].body) continue;
    const Isometry pose = replay_.knots[knot].robot[solid.body] * solid.placement;
    level = std::min(level, lowestPoint(solid, pose));
    tipped = std::min(tipped, lowestPoint(solid, tip * pose));
  }
  return std::isfinite(level) ? (level - tipped) / std::sin(kTrialTilt) : 0.0;
}

void SoleCheck::check(int limb, int first, int last) {
  const Limb& foot = replay_.scene.robot.limbs[limb];
  const Motion& motion = replay_.motion;
  const Isometry start = replay_.tip(first, limb);
  for (int k = first; k <= last; ++k) {
    const Isometry now = replay_.tip(k, limb);
    turn_->see(Eigen::AngleAxisd(start.linear().transpose() * now.linear()).angle(), motion.time[k], foot.name);
  }
  const Vector3 down = foot.approachAxis.normalized(), along = foot.graspAxis.normalized();
  for (int i = 0; i < 4; ++i) {
    const Vector3 corner = start * Vector3(foot.radius * down + (i < 2 ? 1 : -1) * foot.sole.x() * along +
                                           (i % 2 == 0 ? 1 : -1) * foot.sole.y() * along.cross(down));
    corner_->see(std::abs(corner.z() - groundHeight(replay_.scene.steps, corner.head<2>())), motion.time[first],
                 foot.name);
  }

  const Vector3 lever = foot.radius * Vector3::UnitZ();
  const auto torqueOnSole = [&](int k) -> Vector3 {
    return motion.torque(k, limb) + lever.cross(motion.force(k, limb));
  };
  double longest = 0.0;
  for (int i = 0; i < kTippingDirections; ++i) {
    const double angle = 2 * M_PI * i / kTippingDirections;
    const Vector3 direction(std::cos(angle), std::sin(angle), 0.0);
    const double edge = reach(limb, first, start.translation() - lever, direction);
    longest = std::max(longest, edge);
    for (int k = first; k < last; ++k) {
      const double tipping = direction.cross(Vector3::UnitZ()).dot(torqueOnSole(k)) - edge * motion.force(k, limb).z();
      torque_->see(tipping, motion.time[k], foot.name);
    }
  }
  for (int k = first; k < last; ++k) {
    const double held = kTwistLever * longest * replay_.scene.friction * motion.force(k, limb).z();
    torque_->see(std::abs(torqueOnSole(k).z()) - held, motion.time[k], foot.name);
  }
}

}  // namespace ocs2_locomanip
