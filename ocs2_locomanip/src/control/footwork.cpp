#include "ocs2_locomanip/control/footwork.hpp"

#include <cmath>

#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

// Lengths are in shares of the robot's height.
constexpr double kLeastMargin = 0.03;   // of the capture point within the feet, below which the robot steps
constexpr double kRestingMargin = 0.1;  // from which one that has been stepping stops
constexpr double kSprawl = 0.4;         // of a foot from its place under the robot, beyond which it steps back
constexpr double kLongestStep = 0.55;   // of a foothold from that place
constexpr double kOffTheFloor = 0.04, kStepHeight = 0.14;
constexpr double kLandingShare = 0.65;   // of a step's time, for a foot that is already in the air
constexpr double kReturnTime = 0.6;      // s, to bring a foot back from the object
constexpr double kSettledShare = 0.8;    // of a step, after which its foothold stays
constexpr double kCatchingMargin = 0.6;  // share of a planned foothold's margins from edges
constexpr double kSmallFeetShare = 0.5;  // of the standing robot's margin: small feet leave room for no more
// On a narrow footing, a foot lands this share of its place beside the capture point, and a little beyond it.
constexpr double kNarrowLead = 0.4, kNarrowOverstep = 1.15;
constexpr int kStableFeet = 3;

}  // namespace

Footwork::Footwork(const Model& model, const Tuning& tuning, bool mayStep)
    : model_(model), tuning_(tuning), mayStep_(mayStep), feet_(model.limbCount()) {
  Kinematics standing(model.robot);
  standing.update(&model.nominalState[Layout::position]);
  centre_ = standing.pose(kBaseBody).toLocal(standing.subtreeCentre(0)).head<2>();
  restingMargin_ = std::clamp(kSmallFeetShare * standingMargin(model), 0.0, kRestingMargin * model.standingHeight);
  leastMargin_ = kLeastMargin / kRestingMargin * restingMargin_;
  for (const GaitPhase& phase : model.scene.gait.phases) {
    std::uint32_t swinging = 0;
    for (int limb : phase.swing) swinging |= 1U << limb;
    if (swinging != 0) steps_.push_back(swinging);
  }
}

bool Footwork::any(State state) const {
  return std::any_of(feet_.begin(), feet_.end(), [&](const Foot& foot) { return foot.state == state; });
}

Vector3 Footwork::place(int limb, const Measurement& measured) const {
  const Foot& foot = feet_[limb];
  return foot.state == State::kStands || foot.state == State::kHolds ? measured.tip(limb).position : foot.to;
}

// The foot's place in the standing robot, from the centre of mass and in world axes.
Vector2 Footwork::fromCentre(int limb, const Measurement& measured) const {
  return Eigen::Rotation2Dd(measured.q[3]) * Vector2(model_.stances[limb].head<2>() - centre_);
}

// Moves a foothold aside until the legs do not cross.
Vector2 Footwork::besideOthers(int limb, const Measurement& measured, Vector2 place) const {
  const Vector2 left = levelRotation(measured.q[3]).col(1).head<2>();
  for (int other = 0; other < model_.limbCount(); ++other) {
    const double spacing = leastSpacing(model_, limb, other) - leastSpacing(model_, other, limb);
    const double shortfall = spacing - left.dot(place - measured.tip(other).position.head<2>());
    if (spacing * shortfall > 0.0) place += shortfall * left;
  }
  return place;
}

bool Footwork::isSprawled(int limb, const Measurement& measured) const {
  if (model_.limb(limb).hasSole()) return false;  // on two feet, a needless step starts a fall
  const Vector3 offset = measured.tip(limb).position - measured.kinematics.subtreeCentre(0);
  return (offset.head<2>() - fromCentre(limb, measured)).norm() > kSprawl * model_.standingHeight;
}

void Footwork::lift(int limb, const Measurement& measured, State state, double duration, double height) {
  Foot& foot = feet_[limb];
  foot.state = state;
  foot.from = measured.tip(limb).position;
  foot.velocity = measured.kinematics.velocity(model_.tips[limb].joint, foot.from, measured.v.data());
  if (state == State::kReturns) foot.velocity.setZero();
  foot.began = measured.time;
  foot.duration = duration;
  foot.lift = height;
  foot.heading = headingOf(measured.tip(limb).rotation);
  foot.turn = std::remainder(measured.q[3] - foot.heading, 2 * M_PI);
  landAt(limb,
         besideOthers(limb, measured, measured.kinematics.subtreeCentre(0).head<2>() + fromCentre(limb, measured)));
}

// Or beside that place, if it is at the edge of a step. The foot is lifted over any edge on its way.
void Footwork::landAt(int limb, const Vector2& place) {
  Foot& foot = feet_[limb];
  const Steps& steps = model_.scene.steps;
  const double radius = model_.limb(limb).radius;
  foot.to = nearestFoothold(steps, place, kCatchingMargin) + radius * Vector3::UnitZ();
  const double highest = radius + highestBetween(steps, foot.from.head<2>(), foot.to.head<2>());
  if (highest <= std::max(radius, std::min(foot.from.z(), foot.to.z())) + kNegligibleRise) return;
  const double above = highest + kStepHeight * model_.standingHeight;
  foot.lift = std::max(foot.lift, above - (foot.from.z() + foot.to.z()) / 2);
}

void Footwork::release(int limb, const Measurement& measured) {
  lift(limb, measured, State::kReturns, kReturnTime, 0.0);
}

void Footwork::begin(const Measurement& measured, const Setpoint& last, std::uint32_t held) {
  const auto height = [&](int limb) {
    const Vector3 sole = measured.tip(limb).position - model_.limb(limb).radius * Vector3::UnitZ();
    return (sole.z() - levelOf(model_.scene.steps, sole)) / model_.standingHeight;
  };
  int standing = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!model_.limb(limb).foot) continue;
    const bool stands = height(limb) < (last.limbs[limb].contact == kGround ? kOffTheFloor : 0.0);
    feet_[limb].state = stands ? State::kStands : State::kHolds;
    standing += stands;
  }
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (feet_[limb].state != State::kHolds || hasBit(held, limb)) continue;
    if (standing >= kStableFeet && (last.limbs[limb].isNearObject || height(limb) > kStepHeight)) {
      release(limb, measured);
    } else {
      lift(limb, measured, State::kCatches, kLandingShare * tuning_.stepTime, 0.0);
    }
  }
  justLanded_ = 0;
}

// Lifts the feet whose absence lets the robot fall least, but not those that have just come down.
void Footwork::startStep(const Measurement& measured, const Pendulum& pendulum, const Setpoint& setpoint) {
  std::uint32_t best = 0;
  double bestMargin = -kInfinity;
  for (std::uint32_t step : steps_) {
    double margin = Support(measured, setpoint, step).margin(pendulum.capture);
    if ((step & justLanded_) != 0) margin -= model_.standingHeight;
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      if (hasBit(step, limb) && isSprawled(limb, measured)) margin += kSprawl * model_.standingHeight / 2;
    }
    if (margin <= bestMargin) continue;
    bestMargin = margin;
    best = step;
  }
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (!hasBit(best, limb)) continue;
    lift(limb, measured, State::kCatches, tuning_.stepTime,
         model_.byFooting(kStepHeight, kStepHeight / 2) * model_.standingHeight);
  }
}

// Around where the capture point will be when the foot lands, as far as the leg reaches.
void Footwork::aim(int limb, const Measurement& measured, const Pendulum& pendulum, const Support& support) {
  Foot& foot = feet_[limb];
  const double left = foot.began + foot.duration - measured.time;
  if (left < (1 - kSettledShare) * foot.duration) return;
  const Vector2 pressure = support.nearest(pendulum.capture);
  const Vector2 capture = pressure + std::exp(pendulum.frequency * left) * (pendulum.capture - pressure);
  const Vector2 mass = measured.kinematics.subtreeCentre(0).head<2>() + left * measured.momentum().head<2>();
  const Vector2 aside = model_.byFooting(1.0, kNarrowLead) * fromCentre(limb, measured);
  landAt(limb, besideOthers(limb, measured,
                            mass +
                                limited(model_.byFooting(1.0, kNarrowOverstep) * (capture - mass),
                                        kLongestStep * model_.standingHeight) +
                                aside));
}

TipMotion Footwork::path(const Foot& foot, double time) const {
  const double elapsed = time - foot.began;
  // A foot comes back from the object before it comes down, so that it clears whatever it was on.
  const double delay = foot.state == State::kReturns ? foot.duration / 3 : 0.0;
  const Blend across(elapsed, foot.duration - delay), down(elapsed - delay, foot.duration - delay);
  const Vector3 way = foot.to - foot.from;
  const double s = elapsed / foot.duration, turn = 2 * M_PI * s, pace = 2 * M_PI / foot.duration;
  const Vector3 up = foot.lift / 2 * Vector3::UnitZ();
  TipMotion tip;
  tip.pose.rotation = levelRotation(foot.heading + across.value * foot.turn);
  tip.angularVelocity.z() = across.rate * foot.turn;
  tip.pose.position = foot.from + way.cwiseProduct(Vector3(across.value, across.value, down.value)) +
                      elapsed * (1 - s) * (1 - s) * foot.velocity + (1 - std::cos(turn)) * up;
  tip.velocity = way.cwiseProduct(Vector3(across.rate, across.rate, down.rate)) +
                 (1 - s) * (1 - 3 * s) * foot.velocity + pace * std::sin(turn) * up;
  tip.acceleration = way.cwiseProduct(Vector3(across.acceleration, across.acceleration, down.acceleration)) +
                     (6 * s - 4) / foot.duration * foot.velocity + pace * pace * std::cos(turn) * up;
  return tip;
}

void Footwork::update(const Measurement& measured, const Pendulum& pendulum, Setpoint& setpoint) {
  std::uint32_t landed = 0;
  bool sprawls = false;
  const auto setContacts = [&] {
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      if (feet_[limb].state == State::kNoFoot || holds(limb)) continue;
      setpoint.limbs[limb] = {};
      setpoint.limbs[limb].contact = setpoint.limbs[limb].place = feet_[limb].state == State::kStands ? kGround : kOpen;
    }
  };
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    Foot& foot = feet_[limb];
    if ((foot.state == State::kReturns || foot.state == State::kCatches) &&
        measured.time >= foot.began + foot.duration) {
      foot.state = State::kStands;
      landed |= 1U << limb;
    }
    sprawls |= foot.state == State::kStands && isSprawled(limb, measured);
  }
  justLanded_ = landed;
  setContacts();

  const double margin = Support(measured, setpoint).margin(pendulum.capture);
  if (!isCatching() && (any(State::kHolds) || any(State::kReturns))) {
    for (int limb = 0; limb < model_.limbCount() && margin < -leastMargin_; ++limb) {
      if (!holds(limb) && feet_[limb].state != State::kReturns) continue;
      lift(limb, measured, State::kCatches, tuning_.stepTime, 0.0);
    }
  } else if (mayStep_ && !isCatching() &&
             (landed != 0 ? margin < model_.byFooting(1.0, 0.5) * restingMargin_ || sprawls : margin < leastMargin_)) {
    startStep(measured, pendulum, setpoint);
  }
  setContacts();

  const Support support(measured, setpoint);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const State state = feet_[limb].state;
    if (state == State::kCatches) aim(limb, measured, pendulum, support);
    if (state == State::kCatches || state == State::kReturns)
      setpoint.limbs[limb].tip = path(feet_[limb], measured.time);
  }
}

}  // namespace ocs2_locomanip
