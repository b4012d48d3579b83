#include "ocs2_locomanip/ocp/terms/ball_joint_clearance.hpp"

#include <algorithm>

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kBallJointBarrier{0.006, 10.0};                // m
constexpr double kBallJointMargin = 0.004, kBallJointTolerance = 0.01;  // m

}  // namespace

void BallJointClearance::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (const BallJointGap& joint : pre.model.collision.ballJoints) {
    const int first = Layout::position + joint.first, second = Layout::position + joint.second;
    Vector2 gradient;
    const double standing = joint.at({pre.model.nominalState[first], pre.model.nominalState[second]}, gradient);
    const double least = std::min(kBallJointMargin, standing - 2 * kBallJointBarrier.reach);  // some crowd by design
    const double room = joint.at({pre.state[first], pre.state[second]}, gradient) - least;
    if (!kBallJointBarrier.isActive(room)) continue;
    Row& row = stage.newRow();
    row.add(first, gradient[0]);
    row.add(second, gradient[1]);
    stage.addCost(row, kBallJointBarrier(room, pre.dt));
    stage.violation.note(-room / kBallJointTolerance, "collision of the robot with itself");
  }
}

}  // namespace ocs2_locomanip
