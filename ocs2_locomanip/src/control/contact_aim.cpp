#include "ocs2_locomanip/control/contact_aim.hpp"

#include "ocs2_locomanip/contact/mode_schedule.hpp"
#include "ocs2_locomanip/ocp/nominal_targets.hpp"

namespace ocs2_locomanip {
namespace {

// Time constants, in seconds.
constexpr double kAimTime = 0.08, kTouchingAimTime = 0.02;  // a change of belief must not jerk the limb
constexpr double kGiveTime = 0.08;                          // of a gripper, in the directions that the object forbids
constexpr double kCatchUpTime = 1.0;                        // of an object that was not found where it was planned
constexpr double kBuildTime = 0.4, kFadeTime = 2.0;         // of the lasting force
constexpr double kBendTime = 0.6;  // s, before an approach and after a retreat, in which a path bends to the object

constexpr double kMaxShift = 0.3, kMaxAimTurn = 0.6;  // of a target: share of the robot's height, and rad
constexpr double kSpeedLead = 6.5;                    // 1/s: times the lead of the position, that of the velocity
constexpr double kMaxTurnLead = 0.2;    // rad, of a gripper: times the drives' stiffness, it bounds its torque
constexpr double kFreeLead = 3.0;       // times the lead of a touching tip, that of a reaching one
constexpr double kSidewaysShare = 0.3;  // of a pushing tip's miss along the surface, for which the plan waits
constexpr double kJawShare = 0.6;       // of the way from the middle of the jaws to the one that leads
constexpr double kExtraShare = 1.25;    // of a planned push, that may be added to it

/// How far a tip has gone past its target in the direction in which it drives the object. Zero if it hardly does.
double aheadOfTarget(const LimbSetpoint& wanted, const Vector3& position) {
  constexpr double kDriving = 10.0;  // N
  const Vector3 force = wanted.wrench.head<3>();
  return force.norm() > kDriving ? std::max((wanted.tip.pose.position - position).dot(force.normalized()), 0.0) : 0.0;
}

/// A narrow footing allows a limb less extra force, unless the plan has the robot lean into a harder push anyway.
double boostOf(const Tuning& tuning, const LimbSetpoint& wanted) {
  const double planned = wanted.contact == kPush ? wanted.wrench.head<3>().norm() : 0.0;
  return std::clamp(kExtraShare * planned, tuning.usualExtraForce, tuning.maxExtraForce) / tuning.usualExtraForce;
}

/// How far beside the tip a tilted hand meets the plane z = 0 first. Fingers that are nearly as far ahead count too.
Vector2 leadingJaw(const Fingertips& fingertips, int limb, const Matrix3& rotation) {
  constexpr double kNearly = 0.008;  // m
  Vector3 sum = Vector3::Zero();     // of the weighted places, and of the weights
  for (int i = 0; limb < count(fingertips) && i < count(fingertips[limb]); ++i) {
    const Vector3 point = rotation * fingertips[limb][i];
    sum += std::exp(std::min(-point.z() / kNearly, 100.0)) * Vector3(point.x(), point.y(), 1.0);
  }
  return sum.z() > 0.0 ? Vector2(sum.head<2>() / sum.z()) : Vector2::Zero();
}

}  // namespace

ContactAim::ContactAim(const Model& model, const Tuning& tuning, bool follows)
    : model_(model), tuning_(tuning), follows_(follows), aims_(model.limbCount()), misses_(model.limbCount()) {}

void ContactAim::restart() {
  std::fill(aims_.begin(), aims_.end(), Aim());
  std::fill(misses_.begin(), misses_.end(), kInfinity);
  isFirst_ = true;
  lag_ = backlog_ = 0.0;
}

// In the contact's frame.
Pose ContactAim::plannedPlace(const Moment& now, int limb, int contact, const Pose& planned) const {
  SceneBelief& belief = *now.assignment.belief;
  Pose place = inverse(belief.modelledPose(contact, planned_.data())) * planned;
  place.position.z() += belief.lead(limb, contact, place, Vector3::UnitZ());
  // A point may be on something small. A finger beside it would miss it.
  if (const ObjectContact& point = belief.model().contact(contact); !point.prehensile && !point.isSurface()) {
    const Vector3 finger = loneFinger(belief.fingertips(), limb);
    place.position.head<2>() -= (place.rotation * finger).head<2>();
    // So would a jaw, and if it then hooks the edge, it drags a frail robot along.
    if (const double share = kJawShare * frailty(model_); finger.isZero() && share > 0.0) {
      place.position.head<2>() -= share * leadingJaw(belief.fingertips(), limb, place.rotation);
    }
  }
  return place;
}

// The tip keeps its place on the contact, and the contact is where the wanted positions of the joints would put it.
Vector6 ContactAim::onObject(const Moment& now, int limb, const Pose& planned, const Pose& tip) {
  SceneBelief& belief = *now.assignment.belief;
  const int contact = now.assignment.contact(now.time, limb);
  Aim& aim = aims_[limb];
  Pose place = plannedPlace(now, limb, contact, planned);
  const Pose found = inverse(now.toScene * belief.contactPose(contact, belief.positions().data())) * tip;
  if (belief.model().contact(contact).prehensile) {
    if (!std::exchange(aim.holds, true)) {
      aim.grip = found;
      aim.plannedGrip = place;
    }
    // A probe moves the hand against an object that is modelled to stay put, to see whether the real one gives.
    const bool probes = (now.assignment.object.states.rowwise() - planned_.transpose()).isZero();
    if (!probes) aim.grip = moved(aim.grip, now.dt / kGiveTime * poseError(found, aim.grip));
    place = probes ? place * inverse(aim.plannedGrip) * aim.grip : aim.grip;
  } else {
    slip_ = std::max(slip_, (found.position - place.position).head<2>().norm());
  }
  return poseError(now.toScene * belief.contactPose(contact, wanted_.data()) * place, planned);
}

Vector6 ContactAim::inFlight(const Moment& now, int limb, const Pose& planned) {
  const MotionReference::Stint& stint = now.assignment.reference->stint(now.time, limb);
  const double left = stint.start + std::min(ModeSchedule::kApproachTime, (stint.end - stint.start) / 3);
  Vector6 offset = (1 - Blend(now.time - left, std::min(kBendTime, stint.end - left)).value) * aims_[limb].atRelease;

  const bool awaitsGrasp = stint.contact == kGrasp;
  const double touch = awaitsGrasp ? stint.start : stint.end;
  const int contact = std::isfinite(touch) ? now.assignment.contact(touch, limb) : kOpen;
  const double aligned = touch - std::min(ModeSchedule::kApproachTime, (touch - stint.start) / 3);
  const double bending = std::min(kBendTime, aligned - stint.start);
  if (contact <= kOpen || now.time < aligned - bending) return offset;

  SceneBelief& belief = *now.assignment.belief;
  const Pose place = plannedPlace(now, limb, contact, planned);
  const Vector6 toContact =
      poseError(now.toScene * belief.contactPose(contact, belief.positions().data()) * place, planned);
  const double share = awaitsGrasp ? 1.0 : Blend(now.time - aligned + bending, bending).value;
  isOutOfReach_ |= share == 1.0 && (toContact.head<3>().norm() > kMaxShift * model_.standingHeight ||
                                    toContact.tail<3>().norm() > kMaxAimTurn);
  return offset + share * (toContact - offset);
}

// A limb is stiff enough to topple the robot on an object that does not yield. So its target leads it only a little.
void ContactAim::restrain(const Moment& now, int limb, const Measurement& measured, LimbSetpoint& wanted) {
  const bool touches = wanted.contact > kOpen;
  const Vector3 position = measured.tip(limb).position;
  const Vector3 velocity = measured.kinematics.velocity(model_.tips[limb].joint, position, measured.v.data());
  const double boost = boostOf(tuning_, wanted), most = tuning_.maxLead * (touches ? boost : kFreeLead);
  // Pushing less is always safe, so an object that runs ahead loses the planned force, however large that is.
  if (touches && follows_) wanted.wrench *= std::clamp(2 - aheadOfTarget(wanted, position) / most, 0.0, 1.0);
  Vector3 lead = limited(wanted.tip.pose.position - position, most);
  wanted.tip.pose.position = position + lead;
  wanted.tip.velocity =
      velocity + limited(wanted.tip.velocity - velocity, kSpeedLead * most * (touches ? 1.0 : kFreeLead));

  if (wanted.contact == kGrasp) {  // it turns only about its own axis: across that, it would pry itself off the bar
    const Pose tip = measured.tip(limb);
    const double turn = poseError(wanted.tip.pose, tip).tail<3>().dot(tip.rotation.col(2));
    wanted.tip.pose.rotation =
        tip.rotation * Eigen::AngleAxisd(std::clamp(turn, -kMaxTurnLead, kMaxTurnLead), Vector3::UnitZ());
  }

  Vector3& force = aims_[limb].lastingForce;
  if (!touches || !follows_) return (void)force.setZero();
  if (wanted.contact == kPush) {
    SceneBelief& belief = *now.assignment.belief;
    const Vector3 normal = belief.modelledPose(now.assignment.contact(now.time, limb), wanted_.data()).rotation.col(2);
    lead = lead.dot(normal) * normal;
  }
  if (now.opener.pressesKey()) lead.setZero();  // or it would build up against the key's stop
  force = limited(force + now.dt * (tuning_.contactStiffness / kBuildTime * lead - force / kFadeTime),
                  boost * tuning_.maxLastingForce);
  wanted.wrench.head<3>() -= force;
}

// Waiting would not mend a tip that is ahead, and hardly one that friction keeps beside its place.
void ContactAim::measureLag(const Moment& now, const LimbSetpoint& wanted, const Vector3& position) {
  Vector3 miss = wanted.tip.pose.position - position;
  miss -= aheadOfTarget(wanted, position) * wanted.wrench.head<3>().normalized();
  lag_ = std::max(lag_, miss.norm());
  if (wanted.contact == kPush) {
    const Vector3 normal =
        now.toScene.rotation * now.assignment.belief->contactPose(wanted.place, wanted_.data()).rotation.col(2);
    miss -= (1 - kSidewaysShare) * (miss - miss.dot(normal) * normal);
  }
  backlog_ = std::max(backlog_, miss.norm() / (boostOf(tuning_, wanted) * tuning_.maxLead));
}

void ContactAim::update(double time, double dt, const Assignment& assignment, const Opener& opener, const Pose& toScene,
                        const Measurement& measured, Setpoint& setpoint) {
  const Moment now{time, dt, assignment, opener, toScene};
  const bool hasObject = !assignment.placement;
  if (hasObject) {
    planned_.resize(assignment.object.states.cols());
    assignment.object.stateAt(time, planned_);
    const auto touches = [](const LimbSetpoint& limb) { return limb.contact > kOpen; };
    if (isFirst_ || std::none_of(setpoint.limbs.begin(), setpoint.limbs.end(), touches)) {
      ahead_ = assignment.belief->positions() - planned_;
    }
    wanted_ = planned_ + (ahead_ *= 1 - dt / kCatchUpTime);
    opener.steer(wanted_);
    ahead_ = wanted_ - planned_;
  }
  lag_ = backlog_ = slip_ = 0.0;
  isOutOfReach_ = false;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    LimbSetpoint& wanted = setpoint.limbs[limb];
    Aim& aim = aims_[limb];
    const MotionReference::Stint& stint = assignment.reference->stint(time, limb);
    const bool touches = wanted.contact > kOpen;
    wanted.place = touches ? assignment.contact(time, limb) : wanted.contact;
    wanted.isNearObject = false;
    if (wanted.contact == kGround || (model_.limb(limb).foot && stint.leavesGround && stint.meetsGround && !touches)) {
      aim = {};
      continue;
    }
    for (double moment : {time - ModeSchedule::kApproachTime, time, time + ModeSchedule::kApproachTime}) {
      wanted.isNearObject |= assignment.contact(moment, limb) > kOpen;
    }

    Vector6 offset = Vector6::Zero();
    aim.holds &= touches;
    if (hasObject && follows_) {
      offset =
          touches ? onObject(now, limb, wanted.tip.pose, measured.tip(limb)) : inFlight(now, limb, wanted.tip.pose);
    }
    offset << limited(offset.head<3>(), kMaxShift * model_.standingHeight),
        limited(offset.tail<3>(), (touches ? 2 : 1) * kMaxAimTurn);
    const Vector6 rate = (offset - aim.offset) / (dt + (touches ? kTouchingAimTime : kAimTime));
    aim.offset = isFirst_ ? offset : Vector6(aim.offset + dt * rate);
    if (touches) aim.atRelease = aim.offset;
    wanted.tip.pose = moved(wanted.tip.pose, aim.offset);
    if (!touches) wanted.tip.velocity += rate.head<3>();

    misses_[limb] = (wanted.tip.pose.position - measured.tip(limb).position).norm();
    if (touches) measureLag(now, wanted, measured.tip(limb).position);
    restrain(now, limb, measured, wanted);
  }
  isFirst_ = false;
}

}  // namespace ocs2_locomanip
