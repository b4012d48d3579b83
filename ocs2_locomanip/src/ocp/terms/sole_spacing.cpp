#include "ocs2_locomanip/ocp/terms/sole_spacing.hpp"

#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kSpacingBarrier{0.07, 10.0};  // m
constexpr double kSpacingTolerance = 0.02;
constexpr double kLongestSoleStep = 0.5;  // share of the robot's height

/// Where it stands is given: a robot that has caught its balance may stand in any way.
bool standsSinceStart(const PreComputation& pre, int limb) {
  return (pre.schedule->contacts().col(limb).head(pre.k).array() == kGround).all();
}

}  // namespace

void SoleSpacing::addAtKnot(PreComputation& pre, Stage& stage) const {
  constexpr int kYawColumn = Layout::position + 3;
  for (int left = 0; left < pre.model.limbCount(); ++left) {
    for (int right = 0; right < pre.model.limbCount() && pre.model.limb(left).hasSole(); ++right) {
      const double least = leastSpacing(pre.model, left, right);
      if (least == 0.0) continue;
      const auto hasLanded = [&](int limb) {
        return pre.schedule->at(pre.k, limb).touching == kGround && !standsSinceStart(pre, limb);
      };
      const bool hasStepped = hasLanded(left) || hasLanded(right);
      const Matrix3 base = levelRotation(pre.state[kYawColumn]);
      const Vector3 &one = pre.now.tips[left].position, &other = pre.now.tips[right].position;
      const auto keep = [&](int axis, double sign, double bound, const char* name) {
        const double room = sign * base.col(axis).dot(one - other) - bound;
        if (!kSpacingBarrier.isActive(room)) return;
        Row& row = stage.newRow();
        pre.now.addRobotMotion(row, 0, pre.model.tips[left].joint, one, sign * base.col(axis));
        pre.now.addRobotMotion(row, 0, pre.model.tips[right].joint, other, -sign * base.col(axis));
        row.add(kYawColumn, sign * Vector3::UnitZ().cross(base.col(axis)).dot(one - other));
        stage.addCost(row, kSpacingBarrier(room, pre.dt));
        if (hasStepped) stage.violation.note(-room / kSpacingTolerance, name);
      };
      keep(1, 1.0, least, "crossing legs");
      if (!limitsSteps_) continue;
      const double longest = kLongestSoleStep * pre.model.standingHeight;
      keep(1, -1.0, -longest - least / 2, "length of a step");
      for (double sign : {-1.0, 1.0}) keep(0, sign, -longest, "length of a step");
    }
  }
}

}  // namespace ocs2_locomanip
