#include "ocs2_locomanip/ocp/terms/joint_limits.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kPositionBarrier{0.15, 10.0};  // rad
constexpr double kPositionTolerance = 0.01, kEasyTolerance = 0.1;
constexpr double kMaxTilt = 0.5;       // rad, far from the singularity of Euler angles
constexpr double kMaxBaseSpeed = 2.0;  // m/s and rad/s
constexpr double kSpeedReach = 0.2, kSpeedWeight = 10.0, kSpeedTolerance = 0.03;  // in shares of the limit
constexpr int kPitch = 4;

}  // namespace

void JointLimits::addAtKnot(PreComputation& pre, Stage& stage) const {
  for (int i = kPitch; i < pre.layout.robotSize; ++i) {
    const Joint& joint = pre.model.robot.joints[i];
    const Vector2& easy = pre.model.easyRanges[i];
    const bool isBase = i < kBaseJoints;
    const double lower = isBase ? -kMaxTilt : easy[0], upper = isBase ? kMaxTilt : easy[1];
    const RelaxedBarrier barrier{std::clamp((upper - lower) / 4, 1e-3, kPositionBarrier.reach),
                                 kPositionBarrier.weight};
    const int column = Layout::position + i;
    const double excess = addBounds(stage, column, pre.state[column], lower, upper, barrier, pre.dt);
    const double beyond = isBase ? excess : std::max(joint.lower - pre.state[column], pre.state[column] - joint.upper);
    stage.violation.note(std::max(beyond / kPositionTolerance, excess / kEasyTolerance),
                         isBase ? "base tilt" : "joint limit");
  }
}

void JointLimits::addOverInterval(PreComputation& pre, Stage& stage) const {
  for (int i = 0; i < pre.layout.robotSize; ++i) {
    const double limit = i < kBaseJoints ? kMaxBaseSpeed : pre.model.robot.joints[i].maxSpeed;
    if (std::isinf(limit)) continue;
    const double excess = addBounds(stage, pre.velocityColumn(i), pre.input[pre.layout.velocity + i], -limit, limit,
                                    {kSpeedReach * limit, kSpeedWeight}, pre.dt);
    stage.violation.note(excess / (kSpeedTolerance * limit), "joint speed limit");
  }
}

}  // namespace ocs2_locomanip
