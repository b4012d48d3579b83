#include "ocs2_locomanip/control/plan_follower.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/ground.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFootholdSmoothing = 0.15;  // share of a new foothold that one update takes on
constexpr double kKeptMargin = 0.8;          // share of a foothold's margins from edges, that the MPC may not use up

/// The part of `offset` by which a planned foothold may move.
Vector2 shortOfEdges(const Steps& steps, const Vector3& sole, const Vector2& offset) {
  const double level = levelOf(steps, sole);
  const double least = std::min(0.0, footholdRoom(steps, sole.head<2>(), level, kKeptMargin).value);
  const Room room = footholdRoom(steps, sole.head<2>() + offset, level, kKeptMargin);
  return room.value < least ? Vector2(offset + (least - room.value) * room.direction) : offset;
}

}  // namespace

PlanFollower::PlanFollower(const Model& model)
    : model_(model), kinematics_(model.robot), state_(model.nominalState), offsets_(model.limbCount()) {}

void PlanFollower::restart() {
  for (Offsets& offsets : offsets_) offsets = {};
}

void PlanFollower::update(double time, double pace, const MotionReference& reference, const TimedTrajectory& solution,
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
    wanted.tip.velocity *= pace;
    wanted.tip.angularVelocity *= pace;
    wanted.tip.acceleration *= pace * pace;
    // On the object the MPC's wrench includes what is felt, and to ask for that again would let it grow without end.
    const TimedTrajectory& source = wanted.contact > kOpen ? reference.trajectory() : solution;
    wanted.wrench.head(layout.wrenchSize[limb]) =
        source.inputs.row(source.interval(time)).segment(layout.wrench[limb], layout.wrenchSize[limb]);
    if (wanted.contact == kGround) {
      offsets_[limb].liftOff = measured.tip(limb).position - wanted.tip.pose.position;
      offsets_[limb].touchDown << offsets_[limb].liftOff.head<2>(), 0.0;
    } else if (wanted.contact == kOpen) {
      bendPath(limb, time, reference, solution, wanted.tip);
    } else {
      offsets_[limb] = {};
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
    const Vector3 planned = reference.tip(flight.end, limb).pose.position;
    Vector3 offset = kinematics_.position(model_.tips[limb]) - planned;
    const Vector3 sole = planned - model_.limb(limb).radius * Vector3::UnitZ();
    offset.head<2>() = shortOfEdges(model_.scene.steps, sole, offset.head<2>());
    offsets.touchDown.head<2>() += kFootholdSmoothing * (offset - offsets.touchDown).head<2>();
  }
  const Blend blend(time - flight.start, flight.end - flight.start);
  const Vector3 change = offsets.touchDown - offsets.liftOff;
  tip.pose.position += offsets.liftOff + blend.value * change;
  tip.velocity += blend.rate * change;
  tip.acceleration += blend.acceleration * change;
}

}  // namespace ocs2_locomanip
