#include "ocs2_locomanip/control/plan_monitor.hpp"

#include "ocs2_locomanip/control/balance.hpp"
#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxBaseTurn = 0.6;                           // rad, from the plan
constexpr double kMaxJointTurn = 0.35, kMaxJointShift = 0.25;  // rad and m, of the object from its plan
constexpr double kFreeLag = 1.0;  // s, by which an object that nothing holds may be early or late
constexpr double kPatience = 0.3, kLagPatience = 0.05, kStallPatience = 0.8;  // s
constexpr double kStalledPace = 0.3;
// Shares of the robot's height, by which its capture point may differ from the plan's: where it has left the feet and
// the plan has no step to catch it, and where the plan steps.
constexpr double kStandingError = 0.1, kSteppingError = 0.35;
constexpr double kSoon = 0.15;  // s

bool objectStrays(double time, const Assignment& assignment) {
  const TimedTrajectory& planned = assignment.object;
  const double lag = assignment.contacts.row(planned.interval(time)).maxCoeff() > kOpen ? 0.0 : kFreeLag;
  const int first = planned.interval(time - lag), knots = planned.interval(time + lag) + 2 - first;
  const Tree& object = assignment.belief->model().object;
  for (int joint = 0; joint < object.size(); ++joint) {
    if (latchOfKey(assignment.belief->model().scene.object, joint) != nullptr) continue;  // it is turned by feel
    const auto range = planned.states.col(joint).segment(first, knots);
    const double position = assignment.belief->positions()[joint];
    const double outside = std::max(range.minCoeff() - position, position - range.maxCoeff());
    if (outside > (object.joints[joint].prismatic ? kMaxJointShift : kMaxJointTurn)) return true;
  }
  return false;
}

}  // namespace

Fault PlanMonitor::checkRobot(double time, const MotionReference& reference, const Measurement& measured,
                              const Setpoint& setpoint, const Vector6& outside) {
  reference.trajectory().stateAt(time, planned_);
  const Eigen::Vector4d error = measured.q.head<4>() - planned_.segment<4>(Layout::position);
  if (error.head<3>().norm() > tuning_.maxBaseError || std::abs(error[3]) > kMaxBaseTurn) return Fault::kRobotStrayed;

  const Pendulum pendulum(measured, outside);
  const Vector2 drift = error.head<2>() + (measured.momentum() - planned_.head<6>()).head<2>() / pendulum.frequency;
  bool steps = false;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const MotionReference::Stint& stint = reference.stint(time, limb);
    steps |= stint.contact == kOpen && stint.meetsGround && stint.end < time + tuning_.stepTime + kSoon;
    steps |= model_.limb(limb).hasSole() && stint.contact == kGround && stint.end < time + 2 * kSoon;
  }
  const double share = drift.norm() / model_.standingHeight;
  const bool topples = !steps && share > kStandingError && Support(measured, setpoint).margin(pendulum.capture) < 0.0;
  return topples || (steps && share > kSteppingError) ? Fault::kRobotStrayed : Fault::kNone;
}

Fault PlanMonitor::checkObject(double time, double dt, double pace, const Assignment& assignment,
                               const ContactAim& aim) {
  if (time > assignment.lastTouch) return Fault::kNone;
  const auto lasts = [&](double& duration, bool condition, double patience) {
    return (duration = condition ? duration + dt : 0.0) > patience;
  };
  const bool strays = lasts(strayed_, objectStrays(time, assignment), kPatience) || aim.isOutOfReach();
  const bool isBlocked = lasts(blocked_, aim.lag() > tuning_.maxTipLag, kLagPatience);
  const bool stalls = lasts(stalled_, pace < kStalledPace && aim.backlog() > 1.0, kStallPatience);
  if (strays || isBlocked || stalls) return Fault::kObjectStrayed;
  return lasts(slipped_, aim.slip() > tuning_.maxTipLag, kPatience) ? Fault::kContactLost : Fault::kNone;
}

}  // namespace ocs2_locomanip
