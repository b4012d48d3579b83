#include "ocs2_locomanip/ocp/terms/sole_spacing.hpp"

#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kSpacingBarrier{0.07, 10.0};  // m
constexpr double kSpacingTolerance = 0.02;

}  // namespace

void SoleSpacing::addAtKnot(PreComputation& pre, Stage& stage) const {
  constexpr int kYawColumn = Layout::position + 3;
  for (int left = 0; left < pre.model.limbCount(); ++left) {
    for (int right = 0; right < pre.model.limbCount() && pre.model.limb(left).hasSole(); ++right) {
      const double least = leastSpacing(pre.model, left, right);
      if (least == 0.0) continue;
      const Matrix3 base = levelRotation(pre.state[kYawColumn]);
      const Vector3 &one = pre.now.tips[left].position, &other = pre.now.tips[right].position;
      const double room = base.col(1).dot(one - other) - least;
      if (!kSpacingBarrier.isActive(room)) continue;
      Row& row = stage.newRow();
      pre.now.addRobotMotion(row, 0, pre.model.tips[left].joint, one, base.col(1));
      pre.now.addRobotMotion(row, 0, pre.model.tips[right].joint, other, -base.col(1));
      row.add(kYawColumn, -base.col(0).dot(one - other));
      stage.addCost(row, kSpacingBarrier(room, pre.dt));
      stage.violation.note(-room / kSpacingTolerance, "crossing legs");
    }
  }
}

}  // namespace ocs2_locomanip
