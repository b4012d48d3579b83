#include "ocs2_locomanip/control/stand.hpp"

#include <algorithm>

#include "ocs2_locomanip/control/limb_motion.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kCatchTime = 0.12;   // s, to put feet down when those that stand cannot bear the robot for longer
constexpr double kReturnTime = 0.7;   // s, to bring a foot back from the object
constexpr double kSettleTime = 0.8;   // s, to centre the base and draw the hands back
constexpr double kBrakingTime = 0.1;  // s: the base stops this far ahead
constexpr double kRetreat = 0.08;     // m, of a hand from what it touched
constexpr double kLifted = 0.02;      // m
constexpr int kStableFeet = 3;

}  // namespace

Stand::Stand(const Model& model)
    : model_(model),
      kinematics_(model.robot),
      landings_(model.limbCount()),
      from_(model.nominalState.tail(model.robot.size())),
      to_(from_),
      scratch_(from_) {
  kinematics_.update(from_.data());
  for (const Frame& tip : model.tips) stance_.push_back(kinematics_.pose(kBaseBody).toLocal(kinematics_.position(tip)));
}

void Stand::planLandings(const Measurement& measured, const Setpoint& last) {
  const auto stands = [&](int limb) {
    const double height = measured.tip(limb).position.z() - model_.limb(limb).radius;
    return model_.limb(limb).foot && (last.limbs[limb].contact == kGround || height <= 0.0) && height < kLifted;
  };
  int standing = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) standing += stands(limb);
  landed_ = 0.0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    Landing& landing = landings_[limb];
    landing = {measured.tip(limb).position, measured.tip(limb).position, 0.0};
    if (!model_.limb(limb).foot || stands(limb)) continue;
    if (standing >= kStableFeet) {
      landing.to = measured.kinematics.pose(kBaseBody) * stance_[limb];
      landing.duration = kReturnTime;
    } else {
      landing.to += kCatchTime * measured.v.head<3>();
      landing.duration = kCatchTime;
    }
    landing.to.z() = model_.limb(limb).radius;
    landed_ = std::max(landed_, landing.duration);
  }
}

void Stand::begin(const Measurement& measured, const Setpoint& last) {
  began_ = measured.time;
  planLandings(measured, last);
  from_ = to_ = measured.q;
  Vector2 centre = Vector2::Zero();
  int feet = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    if (model_.limb(limb).foot) {
      centre += (landings_[limb].to - measured.kinematics.pose(kBaseBody).rotation * stance_[limb]).head<2>();
      ++feet;
    } else if (last.limbs[limb].contact > kOpen) {
      Pose away = measured.tip(limb);
      away.position += kRetreat * away.rotation.col(2);
      placeTip(model_, limb, away, to_, kinematics_, scratch_);
    }
  }
  from_.head<2>() += kBrakingTime * measured.v.head<2>();
  to_.head<kBaseJoints>() << centre / feet, model_.nominalState[Layout::position + 2], from_[3], 0.0, 0.0;
}

bool Stand::hasSettled(double time) const { return time >= began_ + landed_ + kSettleTime; }

// The foot comes back before it comes down, so that it clears whatever it was on.
TipMotion Stand::landingPath(const Landing& landing, double elapsed) const {
  const double delay = landing.duration > kCatchTime ? landing.duration / 3 : 0.0;
  const Blend across(elapsed, landing.duration - delay), down(elapsed - delay, landing.duration - delay);
  const Vector3 way = landing.to - landing.from;
  TipMotion tip;
  tip.pose.position = landing.from + way.cwiseProduct(Vector3(across.value, across.value, down.value));
  tip.velocity = way.cwiseProduct(Vector3(across.rate, across.rate, down.rate));
  tip.acceleration = way.cwiseProduct(Vector3(across.acceleration, across.acceleration, down.acceleration));
  return tip;
}

void Stand::update(const Measurement& measured, Setpoint& setpoint) {
  const double elapsed = measured.time - began_;
  const auto joints = from_.size() - kBaseJoints;
  const Blend base(elapsed - landed_, kSettleTime), limbs(elapsed, kSettleTime);
  scratch_ = to_ - from_;
  setpoint.q << (from_ + base.value * scratch_).head<kBaseJoints>(), (from_ + limbs.value * scratch_).tail(joints);
  setpoint.v << base.rate * scratch_.head<kBaseJoints>(), limbs.rate * scratch_.tail(joints);
  setpoint.momentum << setpoint.v.head<3>(), Vector3::Zero();
  setpoint.momentumRate.setZero();

  scratch_ << measured.q.head<kBaseJoints>(), setpoint.q.tail(joints);  // hands ride with the base
  kinematics_.update(scratch_.data());
  scratch_ << measured.v.head<kBaseJoints>(), setpoint.v.tail(joints);
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    LimbSetpoint& wanted = setpoint.limbs[limb] = {};
    if (!model_.limb(limb).foot) {
      wanted.tip.pose = kinematics_.pose(model_.tips[limb]);
      for (int joint : model_.robot.joints[model_.tips[limb].joint].chain) {
        wanted.tip.velocity += scratch_[joint] * kinematics_.linear(joint, wanted.tip.pose.position);
        wanted.tip.angularVelocity += scratch_[joint] * kinematics_.angular(joint);
      }
    } else if (elapsed < landings_[limb].duration) {
      wanted.tip = landingPath(landings_[limb], elapsed);
    } else {
      wanted.contact = kGround;
    }
  }
}

}  // namespace ocs2_locomanip
