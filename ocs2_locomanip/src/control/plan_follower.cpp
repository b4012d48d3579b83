#include "ocs2_locomanip/control/plan_follower.hpp"

#include <algorithm>

namespace ocs2_locomanip {
namespace {

constexpr double kFootholdSmoothing = 0.15;               // share of a new foothold that one update takes on
constexpr double kMaxLead = 0.018, kMaxSpeedLead = 0.12;  // m and m/s

/// A limb is stiff enough to topple the robot on an object that does not yield. So its target leads it only a little.
void limitLead(const Measurement& measured, int limb, TipMotion& tip) {
  const auto limited = [](const Vector3& wanted, const Vector3& actual, double most) -> Vector3 {
    return actual + (wanted - actual) / std::max(1.0, (wanted - actual).norm() / most);
  };
  const Vector3 position = measured.tip(limb).position;
  const Vector3 velocity = measured.kinematics.velocity(measured.model->tips[limb].joint, position, measured.v.data());
  tip.pose.position = limited(tip.pose.position, position, kMaxLead);
  tip.velocity = limited(tip.velocity, velocity, kMaxSpeedLead);
}

}  // namespace

PlanFollower::PlanFollower(const Model& model)
    : model_(model), kinematics_(model.robot), state_(model.nominalState), offsets_(model.limbCount()) {}

void PlanFollower::restart() {
  for (Offsets& offsets : offsets_) offsets = {};
}

void PlanFollower::update(double time, const MotionReference& reference, const TimedTrajectory& solution,
                          const Measurement& measured, Setpoint& setpoint) {
  const Layout& layout = model_.layout;
  const int k = solution.interval(time);
  solution.stateAt(time, state_);
  setpoint.momentum = state_.head<6>();
  setpoint.momentumRate =
      (solution.states.row(k + 1) - solution.states.row(k)).head<6>() / (solution.times[k + 1] - solution.times[k]);
  setpoint.q = state_.tail(layout.robotSize);
  setpoint.v = solution.inputs.row(k).tail(layout.robotSize);

  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    LimbSetpoint& wanted = setpoint.limbs[limb];
    wanted.contact = reference.stint(time, limb).contact;
    wanted.tip = reference.tip(time, limb);
    wanted.wrench.head(layout.wrenchSize[limb]) =
        solution.inputs.row(k).segment(layout.wrench[limb], layout.wrenchSize[limb]);
    if (wanted.contact == kGround) {
      offsets_[limb].liftOff = measured.tip(limb).position - wanted.tip.pose.position;
      offsets_[limb].touchDown << offsets_[limb].liftOff.head<2>(), 0.0;
    } else if (wanted.contact == kOpen) {
      bendPath(limb, time, reference, solution, wanted.tip);
    } else {
      offsets_[limb] = {};
      limitLead(measured, limb, wanted.tip);
    }
  }
}

void PlanFollower::bendPath(int limb, double time, const MotionReference& reference, const TimedTrajectory& solution,
                            TipMotion& tip) {
  const MotionReference::Stint& flight = reference.stint(time, limb);
  Offsets& offsets = offsets_[limb];
  if (!flight.leavesGround) offsets.liftOff.setZero();
  if (!flight.meetsGround) {
    offsets.touchDown.setZero();
  } else if (flight.end <= solution.times[solution.intervals()]) {
    solution.stateAt(flight.end, state_);
    kinematics_.update(&state_[Layout::position]);
    const Vector3 offset = kinematics_.position(model_.tips[limb]) - reference.tip(flight.end, limb).pose.position;
    offsets.touchDown.head<2>() += kFootholdSmoothing * (offset - offsets.touchDown).head<2>();
  }
  const Blend blend(time - flight.start, flight.end - flight.start);
  const Vector3 change = offsets.touchDown - offsets.liftOff;
  tip.pose.position += offsets.liftOff + blend.value * change;
  tip.velocity += blend.rate * change;
  tip.acceleration += blend.acceleration * change;
}

}  // namespace ocs2_locomanip
