#include "ocs2_locomanip/control/control_cycle.hpp"

#include <cmath>

#include "ocs2_locomanip/ocp/nominal_targets.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kMaxFailedQps = 8;                        // in a row
constexpr int kStatesToRecover = 200;                   // in a row, before a held robot balances again
constexpr double kMaxJump = 0.15, kMaxJumpSpeed = 3.0;  // of the base between states: m or half radians, and per second
constexpr double kFallenTilt = 0.9;                     // rad
constexpr double kFallenHeight = 0.35;                  // share of the standing height
constexpr double kSpliceLead = 0.1;                     // s, that the MPC needs to see a change of plan coming
constexpr double kFeltShare = 0.7;  // of the force on a hand beyond its command, that the legs counter at once

Snapshot blankSnapshot(const Model& model) {
  Snapshot snapshot;
  snapshot.positions = snapshot.restPositions = model.nominalState.tail(model.robot.size());
  snapshot.torques.setZero(model.robot.size() - kBaseJoints);
  snapshot.contacts.resize(model.limbCount());
  snapshot.forces.setZero(model.limbCount(), 3);
  return snapshot;
}

}  // namespace

Orders::Orders(const Model& model) : snapshots(blankSnapshot(model)) {}

ControlCycle::ControlCycle(const Model& model, const ControllerSettings& settings, SceneBelief& belief, Mpc& mpc,
                           Orders& orders)
    : model_(model),
      settings_(settings),
      tuning_(model),
      mpc_(mpc),
      orders_(orders),
      perception_(model, settings, belief),
      tracker_(model, tuning_, settings, mpc),
      stand_(model, tuning_, settings.mayStep),
      wbc_(model, settings.trackForces),
      drives_(model),
      setpoint_(model) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    setpoint_.limbs[limb].contact = setpoint_.limbs[limb].place = model.limb(limb).foot ? kGround : kOpen;
  }
}

void ControlCycle::update(const RobotState* state) {
  if (state != nullptr && !accept(*state)) return reject();
  if (state != nullptr) {
    control(*state);
  } else {
    coast();
  }
  report();
}

void ControlCycle::reject() {
  ++status_.rejectedStates;
  update(nullptr);
}

void ControlCycle::control(const RobotState& state) {
  perception_.update(state, setpoint_, drives_.command(), mode_ == ControlMode::kTracking && !assignment_->placement);
  if (hasFallen()) {
    leavePlan(Fault::kFallen, ControlMode::kDamping);
    return drives_.damp();
  }
  missedStates_ = 0;
  if (mode_ == ControlMode::kHolding && ++statesWhileHolding_ < kStatesToRecover) return drives_.hold(kControlPeriod);
  if (mode_ == ControlMode::kWaiting || mode_ == ControlMode::kHolding) takeOver();
  takeOrders(state);

  const Measurement& measured = perception_.measured();
  const Loads& loads = perception_.loads();
  if (mode_ != ControlMode::kStanding) {
    const Fault fault = tracker_.update(*assignment_, perception_.toFrame(), measured, state.holding, loads, setpoint_);
    status_.planTime = assignment_->planTime(tracker_.time());
    if (fault != Fault::kNone) {
      beginStanding(fault, true, state);
    } else if (tracker_.time() >= assignment_->reference->duration()) {
      mode_ = ControlMode::kFinished;
      orders_.isAtRest = true;
    }
  }
  if (mode_ == ControlMode::kStanding) {
    stand_.update(measured, loads.outside, mayKeepHold_ ? touchingLimbs(state) : 0, setpoint_);
    if (stand_.hasSettled()) orders_.isAtRest = true;
    if (!stand_.knowsRest()) orders_.isAtRest = false;
  }
  setpoint_.disturbance = loads.disturbance;
  const bool feelsLimbs = frailty(model_) > 0.0 && settings_.observeForces && failedQps_ == 0;
  for (int limb = 0; limb < model_.limbCount() && feelsLimbs; ++limb) {
    if (setpoint_.limbs[limb].contact <= kOpen) continue;  // a few newtons at a hand take up a frail robot's margin
    const Vector6 surplus = kFeltShare * frailty(model_) * (loads.limbs[limb] - wbc_.wrench(limb));
    setpoint_.disturbance += about(measured.kinematics.subtreeCentre(0), surplus, measured.tip(limb).position);
  }
  if (wbc_.solve(measured, setpoint_) && drives_.track(measured, setpoint_, wbc_.torques())) {
    failedQps_ = 0;
    return;
  }
  ++status_.failedQps;
  if (++failedQps_ > kMaxFailedQps) beginHolding(Fault::kQpFailed);
}

// The last command stands for a while.
void ControlCycle::coast() {
  if (mode_ == ControlMode::kWaiting || mode_ == ControlMode::kDamping) return;
  if (static_cast<double>(++missedStates_) * kControlPeriod > settings_.stateTimeout) beginHolding(Fault::kStateLost);
  if (mode_ == ControlMode::kHolding) drives_.hold(kControlPeriod);
}

void ControlCycle::report() {
  const bool awaitsVerdict = mode_ == ControlMode::kStanding || mode_ == ControlMode::kFinished;
  status_.mode = mode_;
  status_.failedMpcSolves = mpc_.failures();
  Snapshot& snapshot = orders_.snapshots.back();
  snapshot.status = status_;
  if (settings_.supervised && awaitsVerdict) status_.mode = orders_.verdict;

  perception_.describe(stand_.rest(), snapshot);
  snapshot.motion = orders_.assignments.activeNumber();
  snapshot.declined = orders_.assignments.declinedNumber();
  snapshot.finding = tracker_.finding();
  snapshot.belief = beliefs_;
  snapshot.isReady = awaitsVerdict && orders_.isAtRest;
  snapshot.knowsRest = mode_ == ControlMode::kStanding && stand_.knowsRest();
  orders_.snapshots.publish();
}

// Whether the state is plausible, and could follow the last one that was.
bool ControlCycle::accept(const RobotState& state) {
  if (mode_ == ControlMode::kDamping || !isPlausible(model_, state)) return false;
  const double gap = state.time - last_.time, jump = kMaxJump + kMaxJumpSpeed * gap;
  const bool follows = gap > 0.0 && gap <= settings_.stateTimeout &&
                       (state.basePosition - last_.basePosition).norm() <= jump &&
                       std::abs(state.baseOrientation.normalized().dot(last_.baseOrientation)) >= std::cos(jump);
  if (!follows && mode_ != ControlMode::kWaiting && mode_ != ControlMode::kHolding) return false;
  if (!follows) statesWhileHolding_ = 0;  // the estimator may have started over
  last_.time = state.time;
  last_.basePosition = state.basePosition;
  last_.baseOrientation = state.baseOrientation.normalized();
  return follows || mode_ == ControlMode::kWaiting;
}

bool ControlCycle::hasFallen() const {
  const Measurement& measured = perception_.measured();
  return measured.q.segment<2>(4).cwiseAbs().maxCoeff() > kFallenTilt ||
         measured.kinematics.subtreeCentre(0).z() - groundLevel(measured) < kFallenHeight * model_.standingHeight;
}

void ControlCycle::leavePlan(Fault fault, ControlMode mode) {
  if (status_.fault == Fault::kNone) status_.fault = fault;
  mode_ = mode;
  orders_.isAtRest = false;
}

// Begins to balance a robot that stands by other means.
void ControlCycle::takeOver() {
  if (mode_ == ControlMode::kHolding) {  // an order from before the fault has lapsed
    if (const Assignment* lapsed = orders_.assignments.take()) orders_.assignments.decline(*lapsed);
  }
  stand_.begin(perception_.measured(), setpoint_, 0);
  mode_ = ControlMode::kStanding;
}

// Those that push the object, or grasp it and say so.
std::uint32_t ControlCycle::touchingLimbs(const RobotState& state) const {
  std::uint32_t limbs = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const int contact = setpoint_.limbs[limb].contact;
    if (contact == kPush || (contact == kGrasp && hasBit(state.holding, limb))) limbs |= 1U << limb;
  }
  return limbs;
}

// A door that is let go swings into the robot, or undoes its work. So limbs keep hold of what would move off.
void ControlCycle::beginStanding(Fault fault, bool mayKeepHold, const RobotState& state) {
  leavePlan(fault, ControlMode::kStanding);
  const Finding finding = fault == Fault::kObjectStrayed ? tracker_.finding() : Finding::kNone;
  const bool isWorthIt = finding == Finding::kGivesTheOtherWay ||
                         (finding != Finding::kDoesNotGive && perception_.belief().wouldMoveOff());
  mayKeepHold_ = mayKeepHold && settings_.mayStep && isWorthIt;
  stand_.begin(perception_.measured(), setpoint_, mayKeepHold_ ? touchingLimbs(state) : 0);
}

void ControlCycle::beginHolding(Fault fault) {
  leavePlan(fault, ControlMode::kHolding);
  statesWhileHolding_ = failedQps_ = 0;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    setpoint_.limbs[limb] = {};
    setpoint_.limbs[limb].contact = setpoint_.limbs[limb].place = model_.limb(limb).foot ? kGround : kOpen;
  }
}

void ControlCycle::takeOrders(const RobotState& state) {
  if (SceneBelief* belief = orders_.belief.exchange(nullptr)) {
    if (mode_ != ControlMode::kStanding) beginStanding(Fault::kNone, true, state);
    perception_.adopt(*belief);
    ++beliefs_;
  }
  if (const Assignment* offered = orders_.assignments.take()) {
    const bool joins = mode_ == ControlMode::kTracking && offered->continues == assignment_->number &&
                       tracker_.time() + kSpliceLead < offered->joinsAt;
    const bool starts = offered->continues == 0 && orders_.isAtRest;
    if (starts) {
      mode_ = ControlMode::kTracking;
      status_.fault = Fault::kNone;
      orders_.isAtRest = false;
      perception_.adopt(*offered, state);
      tracker_.restart(state.time, setpoint_);
    }
    if (starts || joins) {
      orders_.assignments.accept(*(assignment_ = offered));
    } else {
      orders_.assignments.decline(*offered);
    }
  }
  const Orders::Halt halt = orders_.halt.exchange(Orders::Halt::kNone);
  if (halt == Orders::Halt::kLetGo) mayKeepHold_ = false;
  if (halt != Orders::Halt::kNone && mode_ != ControlMode::kStanding) {
    beginStanding(Fault::kNone, halt == Orders::Halt::kPause, state);
  }
}

}  // namespace ocs2_locomanip
