#include "ocs2_locomanip/control/tracker.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kCommitted = 0.04;                      // s before a foot lifts, from which the plan cannot wait
constexpr double kLongestStance = 1.3;                   // s, of a sole in a walk, which cannot wait on two feet either
constexpr double kLastingTime = 1.0;                     // s, over which a limb's force is averaged for the MPC
constexpr double kNarrowLastingTime = 0.3;               // s: on a narrow footing, the very next step must allow for it
constexpr double kSlowingLag = 1.5, kStoppingLag = 3.0;  // in leads of a touching tip

}  // namespace

Tracker::Tracker(const Model& model, const Tuning& tuning, const ControllerSettings& settings, Mpc& mpc)
    : model_(model),
      tuning_(tuning),
      settings_(settings),
      mpc_(mpc),
      follower_(model),
      grippers_(model),
      aim_(model, tuning, settings.followObject),
      monitor_(model, tuning),
      corrections_(model.limbCount()),
      inContact_(model.limbCount()) {}

void Tracker::restart(double clock, const Setpoint& last) {
  began_ = clock_ = clock;
  time_ = 0.0;
  pace_ = 1.0;
  follower_.restart();
  grippers_.restart(last);
  opener_.restart();
  aim_.restart();
  monitor_.restart();
  corrections_.lastingForces.setZero();
}

// A trot cannot be slowed, so the plan waits only while no foot is in the air or about to be.
double Tracker::choosePace(const MotionReference& reference) const {
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const MotionReference::Stint& stint = reference.stint(time_, limb);
    const bool moves = stint.contact == kOpen || (stint.contact == kGround && stint.end < time_ + kCommitted);
    const bool isMidStride =
        model_.limb(limb).hasSole() && stint.start > 0.0 && stint.end < stint.start + kLongestStance;
    if (model_.limb(limb).foot && (moves || isMidStride)) return 1.0;
  }
  if (!settings_.followObject) return 1.0;
  if (grippers_.isAwaited() || opener_.isAwaited()) return 0.0;
  return std::clamp((kStoppingLag - aim_.backlog()) / (kStoppingLag - kSlowingLag), 0.0, 1.0);
}

void Tracker::correctMpc(double dt, const MotionReference& reference, const Loads& loads, const Setpoint& setpoint) {
  const TimedTrajectory& planned = reference.trajectory();
  corrections_.disturbance = loads.disturbance;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    corrections_.shifts.row(limb) = aim_.shift(limb);
    auto force = corrections_.forces.row(limb), lasting = corrections_.lastingForces.row(limb);
    if (setpoint.limbs[limb].contact <= kOpen || !settings_.observeForces) {
      force.setZero();
      lasting.setZero();
      continue;
    }
    const auto expected = planned.inputs.row(planned.interval(time_)).segment<3>(model_.layout.wrench[limb]);
    force = loads.limbs[limb].head<3>().transpose() - expected;
    lasting += dt / (dt + model_.byFooting(kLastingTime, kNarrowLastingTime)) * (force - lasting);
  }
}

Fault Tracker::update(const Assignment& assignment, const Pose& toScene, const Measurement& measured,
                      std::uint32_t holding, const Loads& loads, Setpoint& setpoint) {
  const MotionReference& reference = *assignment.reference;
  const double dt = measured.time - std::exchange(clock_, measured.time);
  time_ = opener_.skip(time_ + pace_ * dt);
  pace_ = choosePace(reference);

  // Until the first solution comes, the reference itself serves: a motion starts at rest.
  const Mpc::Solution* solution = mpc_.solution(assignment.series);
  if (settings_.useMpc && clock_ - (solution != nullptr ? solution->clock : began_) > settings_.mpcTimeout) {
    return Fault::kMpcLate;
  }
  follower_.update(time_, pace_, reference, solution != nullptr ? solution->trajectory : reference.trajectory(),
                   measured, setpoint);
  for (int limb = 0; limb < model_.limbCount(); ++limb) inContact_[limb] = time_ - reference.stint(time_, limb).start;
  const Fault ofGrippers = grippers_.update(dt, holding, aim_.misses(), inContact_, setpoint);
  if (ofGrippers != Fault::kNone) opener_.loseGrip();
  if (settings_.followObject && !grippers_.isAwaited())
    opener_.update(time_, dt, assignment.openings, *assignment.belief);
  aim_.update(time_, dt, assignment, opener_, toScene, measured, setpoint);

  correctMpc(dt, reference, loads, setpoint);
  if (settings_.useMpc) mpc_.request(assignment, time_, measured, corrections_);
  if (finding() == Finding::kGivesTheOtherWay || finding() == Finding::kDoesNotGive) return Fault::kObjectStrayed;
  const Fault ofRobot = monitor_.checkRobot(time_, reference, measured, setpoint, loads.outside);
  const Fault ofObject = opener_.isAwaited() ? Fault::kNone : monitor_.checkObject(time_, dt, pace_, assignment, aim_);
  if (ofRobot != Fault::kNone && aim_.backlog() > kStoppingLag) return Fault::kObjectStrayed;  // the cause
  return ofRobot != Fault::kNone ? ofRobot : ofGrippers != Fault::kNone ? ofGrippers : ofObject;
}

}  // namespace ocs2_locomanip
