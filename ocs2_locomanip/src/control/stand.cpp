#include "ocs2_locomanip/control/stand.hpp"

#include <cmath>

#include "ocs2_locomanip/control/controller_settings.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/limb_motion.hpp"
#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSettleTime = 0.55;  // s, to centre the base and draw the hands back
constexpr double kUnloadTime = 0.3;   // s, in which a held limb only damps, and its planned wrench fades
constexpr double kRetreat = 0.18;     // m, of a hand from what it touched: enough for a camera to see past it
constexpr double kCaptureGain = 2.0;  // the centre of pressure leads the capture point by this times its error
constexpr double kTowardMiddle =
    0.35;                             // share of the way to the middle of the feet, for a robot with one on the object
constexpr double kRisingSpeed = 0.4;  // heights of the robot a second, on average
constexpr double kDeepestStep = 0.2;  // share of the base's height, by which it sinks
constexpr double kRightingSpeed = 0.6;  // rad/s
constexpr double kLoweringTime = 1.1;   // s, of arms that return to the standing pose
constexpr int kLeaningRounds = 2;
constexpr double kSettledSpeed = 0.04;  // m/s
constexpr double kHoldingRange = 0.4;   // share of the robot's height, that the base may move while a limb keeps hold
constexpr double kStepSag = 1.3;        // times a foot's distance from its place, squared, over the base's height

}  // namespace

Stand::Stand(const Model& model, const Tuning& tuning, bool mayStep)
    : model_(model),
      tuning_(tuning),
      footwork_(model, tuning, mayStep),
      kinematics_(model.robot),
      holds_(model.limbCount()),
      from_(model.nominalState.tail(model.robot.size())),
      to_(from_),
      scratch_(from_),
      detour_(Vector::Zero(from_.size())) {}

void Stand::begin(const Measurement& measured, const Setpoint& last, std::uint32_t held) {
  began_ = limbsBegan_ = baseBegan_ = measured.time;
  beganAt_ = measured.q.head<2>();
  held_ = held;
  leaving_ = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    holds_[limb] = last.limbs[limb];
    holds_[limb].tip = {measured.tip(limb)};
    if (last.limbs[limb].isNearObject && !hasBit(held, limb)) leaving_ |= 1U << limb;
  }
  footwork_.begin(measured, last, held);
  from_ = to_ = measured.q;
  detour_.setZero();
  knowsRest_ = hasSettled_ = false;
}

void Stand::planRest(const Measurement& measured, const Pendulum& pendulum, const Setpoint& setpoint) {
  from_.head<kBaseJoints>() = measured.q.head<kBaseJoints>();
  from_.head<2>() += pendulum.capture - pendulum.centre;
  baseBegan_ = measured.time;
  if (footwork_.isCatching() && leaving_ == 0) {
    if (model_.hasSoles()) lowerArms();  // or their setpoints would jump when the feet are down
    return;
  }

  Vector2 middle = Vector2::Zero();
  int feet = 0;
  bool isOnThree = false;
  Incline incline;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!model_.limb(limb).foot) continue;
    middle += (footwork_.place(limb, measured) - toPose({0.0, 0.0, measured.q[3]}) * model_.stances[limb]).head<2>();
    const Vector3 sole = footwork_.place(limb, measured) - model_.limb(limb).radius * Vector3::UnitZ();
    incline.add(model_.stances[limb].x(), levelOf(model_.scene.steps, sole));
    isOnThree |= footwork_.holds(limb);
    ++feet;
  }
  to_.head<kBaseJoints>() << middle / feet, model_.nominalState[Layout::position + 2], measured.q[3], 0.0, 0.0;
  to_[2] += incline.rise();
  to_[4] += incline.pitch();
  if (footwork_.isStill()) to_[2] = std::min(to_[2], highestBase(measured));
  if (held_ != 0) to_.segment<4>(2) = measured.q.segment<4>(2);  // it may need this height and tilt to reach
  if (isOnThree) {
    to_.head<2>() = measured.q.head<2>() + kTowardMiddle * (Support(measured, setpoint).centroid() - pendulum.centre);
  }

  placeTips(measured);
  for (int round = 0; round < kLeaningRounds && footwork_.isStill() && !isOnThree; ++round) {
    kinematics_.update(to_.data());
    const Vector2 centre =
        pendulum.centre + (kinematics_.subtreeCentre(0) - measured.kinematics.subtreeCentre(0)).head<2>();
    const Vector2 lean = Support(measured, setpoint).within(centre, footwork_.restingMargin()) - centre;
    if (lean.isZero()) break;
    to_.head<2>() += lean;
    placeTips(measured);
  }
  if (model_.hasSoles()) lowerArms();
  const double rise = std::abs(to_[2] - from_[2]);
  baseTime_ = std::max(kSettleTime, rise / (kRisingSpeed * model_.standingHeight));
  leaving_ = 0;
}

// A hand that is only drawn back may end in the chest, or at its wrist's limits. So that pose becomes a detour on the
// way to the standing one.
void Stand::lowerArms() {
  const auto standing = model_.nominalState.segment(Layout::position, to_.size());
  scratch_ = to_;  // limbs may share joints
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (model_.limb(limb).foot || hasBit(held_, limb)) continue;
    for (int joint : model_.robot.joints[model_.tips[limb].joint].chain) {
      if (joint < kBaseJoints || (model_.isShared(joint) && held_ != 0)) continue;
      if (hasBit(leaving_, limb)) detour_[joint] = scratch_[joint] - (from_[joint] + standing[joint]) / 2;
      to_[joint] = standing[joint];
    }
  }
}

// In the pose of rest.
void Stand::placeTips(const Measurement& measured) {
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    Pose target = holds_[limb].tip.pose;
    if (model_.limb(limb).foot) {
      target = {levelRotation(headingOf(measured.tip(limb).rotation)), footwork_.place(limb, measured)};
    } else if (hasBit(leaving_, limb)) {
      target.position += kRetreat * target.rotation.col(2);
    } else if (!hasBit(held_, limb)) {
      continue;
    }
    placeTip(model_, limb, target, to_, kinematics_, scratch_);
  }
}

// Legs with soles are nearly straight, so a long step takes a lower base.
double Stand::highestBase(const Measurement& measured) const {
  double highest = kInfinity;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!model_.limb(limb).hasSole()) continue;
    const Vector3& stance = model_.stances[limb];
    const Vector3 under = measured.q.head<3>() + levelRotation(measured.q[3]) * stance,
                  sole = footwork_.place(limb, measured);
    const double spread =
        std::max((sole - under).head<2>().norm(), (measured.tip(limb).position - under).head<2>().norm());
    const double drop = std::min(kStepSag * spread * spread / -stance.z(), kDeepestStep * -stance.z());
    highest = std::min(highest, groundLevel(measured) + model_.nominalState[Layout::position + 2] - drop);
  }
  return highest;
}

// True if any limb does.
bool Stand::letGo(const Measurement& measured, std::uint32_t mayHold) {
  const std::uint32_t before = held_;
  const bool hasMovedOff = (measured.q.head<2>() - beganAt_).norm() > kHoldingRange * model_.standingHeight;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!hasBit(held_, limb)) continue;
    const bool isDropped = model_.limb(limb).foot && !footwork_.holds(limb);
    const double lag = (holds_[limb].tip.pose.position - measured.tip(limb).position).norm();
    if (hasBit(mayHold, limb) && !isDropped && !hasMovedOff && lag < tuning_.maxTipLag) continue;
    held_ &= ~(1U << limb);
    leaving_ |= 1U << limb;
    holds_[limb].tip.pose = measured.tip(limb);
    if (footwork_.holds(limb)) footwork_.release(limb, measured);
  }
  return held_ != before;
}

// On the floor's plane the base gets no servo, only what the feet can give it: one would tilt it to keep its place.
void Stand::balance(const Measurement& measured, const Pendulum& pendulum, Setpoint& setpoint) const {
  Vector2 pressure = pendulum.capture;
  if (!footwork_.isCatching()) {
    Vector2 wanted = pendulum.centre + (setpoint.q - measured.q + setpoint.v / pendulum.frequency).head<2>();
    if (model_.hasSoles()) wanted = Support(measured, setpoint).within(wanted, footwork_.restingMargin());
    pressure += kCaptureGain * (pendulum.capture - wanted);
  }
  pressure = Support(measured, setpoint).nearest(pressure);
  setpoint.q.head<2>() = measured.q.head<2>();
  setpoint.momentum << measured.momentum().head<2>(), setpoint.v[2], Vector3::Zero();
  setpoint.momentumRate << pendulum.frequency * pendulum.frequency * (pendulum.centre - pressure), 0.0, Vector3::Zero();
}

void Stand::placeLimbs(const Measurement& measured, Setpoint& setpoint) {
  const auto joints = from_.size() - kBaseJoints;
  scratch_ << measured.q.head<kBaseJoints>(), setpoint.q.tail(joints);  // free hands ride with the base
  kinematics_.update(scratch_.data());
  scratch_ << measured.v.head<kBaseJoints>(), setpoint.v.tail(joints);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    LimbSetpoint& wanted = setpoint.limbs[limb];
    const Pose tip = measured.tip(limb);
    if (hasBit(held_, limb)) {
      if (measured.time < began_ + kUnloadTime) holds_[limb].tip.pose.position = tip.position;  // brakes it gently
      wanted = holds_[limb];
      wanted.wrench *= 1 - Blend(measured.time - began_, kUnloadTime).value;
      wanted.tip.pose.position = tip.position + limited(wanted.tip.pose.position - tip.position, 2 * tuning_.maxLead);
      if (wanted.contact == kGrasp) wanted.tip.pose.rotation = tip.rotation;
    } else if (!model_.limb(limb).foot) {
      wanted = {};
      wanted.tip.pose = kinematics_.pose(model_.tips[limb]);
      for (int joint : model_.robot.joints[model_.tips[limb].joint].chain) {
        wanted.tip.velocity += scratch_[joint] * kinematics_.linear(joint, wanted.tip.pose.position);
        wanted.tip.angularVelocity += scratch_[joint] * kinematics_.angular(joint);
      }
      wanted.tip.pose.position = tip.position + limited(wanted.tip.pose.position - tip.position, 2 * tuning_.maxLead);
    }
  }
}

void Stand::update(const Measurement& measured, const Vector6& outside, std::uint32_t mayHold, Setpoint& setpoint) {
  const auto joints = from_.size() - kBaseJoints;
  const Pendulum pendulum(measured, outside);
  footwork_.update(measured, pendulum, setpoint);
  if (letGo(measured, mayHold)) {
    from_ = measured.q;
    limbsBegan_ = measured.time;
    detour_.setZero();
    knowsRest_ = false;
  }
  const bool startsCatching = knowsRest_ && footwork_.isCatching();
  if (startsCatching || leaving_ != 0 || (!knowsRest_ && !footwork_.isCatching()))
    planRest(measured, pendulum, setpoint);
  knowsRest_ = !footwork_.isCatching();
  if (!footwork_.isStill()) {  // the base waits until all feet are down
    baseBegan_ = measured.time;
    from_.head<2>() +=
        0.01 * (Support(measured, setpoint).centroid() - pendulum.centre - (from_ - measured.q).head<2>());
  }

  if (model_.hasSoles() && footwork_.isCatching()) {  // each step would keep the tilt that the last one left
    from_.segment<2>(4) -=
        limited(from_.segment<2>(4) - Vector2(held_ != 0 ? to_[4] : 0.0, 0.0), kRightingSpeed * kControlPeriod);
    // In a squat the ankles are at their limits, and no foot can step back.
    const double rise = kRisingSpeed * model_.standingHeight * kControlPeriod;
    if (held_ == 0) from_[2] += std::clamp(highestBase(measured) - from_[2], 0.0, rise);
  }

  const Blend base(measured.time - baseBegan_, baseTime_),
      limbs(measured.time - limbsBegan_, model_.hasSoles() ? kLoweringTime : kSettleTime);
  scratch_ = to_ - from_;
  setpoint.q << (from_ + base.value * scratch_).head<kBaseJoints>(), (from_ + limbs.value * scratch_).tail(joints);
  setpoint.v << base.rate * scratch_.head<kBaseJoints>(), limbs.rate * scratch_.tail(joints);
  setpoint.q += 2 * limbs.value * (1 - limbs.value) * detour_;
  setpoint.v += 2 * limbs.rate * (1 - 2 * limbs.value) * detour_;
  hasSettled_ = base.value == 1.0 && limbs.value == 1.0 && measured.momentum().head<2>().norm() < kSettledSpeed;
  if (const double highest = highestBase(measured); setpoint.q[2] > highest) {
    setpoint.q[2] = highest;
    setpoint.v[2] = 0.0;
  }
  balance(measured, pendulum, setpoint);
  placeLimbs(measured, setpoint);
}

}  // namespace ocs2_locomanip
