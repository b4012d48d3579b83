#include "ocs2_locomanip/link/attendant.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kPassesToStart = 2;     // in a row: DDS needs a moment to find another controller
constexpr int kRefusalsToGiveUp = 6;  // in a row, after a go
constexpr int kRivalCommands = 10;    // within kRivalTime, of another controller rather than a stray message
constexpr double kRivalTime = 0.5, kGoneAfter = 2.0, kLongestRelease = 10.0, kLongestTick = 0.01;  // s
constexpr double kShortestLetGo = 1.0, kLongestLetGo = 5.0, kRelaxingTime = 1.0, kLimpTime = 2.0;  // s
constexpr double kToppled = 0.7, kBlocked = 0.6;  // rad: of the trunk, and of a joint from its target
constexpr double kLockingSpeed = 0.5;             // rad/s

constexpr const char* kRefused = "refused to start: ";

}  // namespace

const char* describe(Phase phase) {
  constexpr const char* kTexts[] = {"checking",   "ready",   "releasing the robot's own controller",
                                    "getting up", "working", "stopped",
                                    "lying down", "limp",    "over"};
  return kTexts[static_cast<int>(phase)];
}

Attendant::Attendant(const Scene& scene, Controller& controller, Link& link, const AttendantOptions& options)
    : model_(trackingModel(scene)),
      controller_(controller),
      link_(link),
      options_(options),
      crouch_(*model_),
      inspector_(*model_, crouch_),
      check_(inspector_, crouch_, link),
      mover_(*model_, crouch_, inspector_),
      lastTorque_(mover_.command().torque),
      hasGo_(options.go) {}

std::string Attendant::failure() const {
  const char* const failure = failure_;
  return failure == nullptr ? "" : failure == kRefused ? failure + findings().problem : failure;
}

Attendant::Findings Attendant::findings() const {
  const std::lock_guard lock(mutex_);
  return findings_;
}

void Attendant::enter(Phase phase) {
  if (phase > Phase::kStopped) isBalancing_ = false;
  inPhase_ = 0.0;
  phase_ = phase;
}

void Attendant::fail(const char* failure, Phase next) {
  if (failure_ == nullptr) failure_ = failure;
  if (next == Phase::kLimp) mover_.relax(0.0);
  next == Phase::kLyingDown ? lieDown() : enter(next);
}

void Attendant::receive(Inbox& inbox, double timeout) {
  link_.receive(inbox, timeout);
  const bool hasNews = inbox.news != Inbox::News::kNone;
  // Once the robot moves, numbers that are none must not become its targets.
  const bool isUsable = hasNews && (phase_ < Phase::kGettingUp || inbox.reading.jointPositions.allFinite());
  const double dt = std::clamp(inbox.reading.time - reading_.time, 0.0, kLongestTick);
  if (isUsable) reading_ = inbox.reading;
  watchLink(isUsable);
  obey(link_.takeRequest());
  if (isUsable) step(inbox, dt);
  if (isBalancing_ && phase_ == Phase::kStopped) isLeaving_ ? controller_.stop() : controller_.pause();
  if (!isBalancing_) {
    inbox.news = Inbox::News::kNone;
    inbox.sightingCount = 0;
    estimate_ = nullptr;
  } else if (hasNews) {
    estimate_ = inbox.news == Inbox::News::kState ? &inbox.state : &controller_.estimate();
  }
}

void Attendant::write(const JointCommand& command, const ControlStatus& status) {
  if (isBalancing_ && status.mode == ControlMode::kDamping) fail("the robot fell", Phase::kLimp);
  const bool isControlled = isBalancing_ && status.mode != ControlMode::kWaiting;
  const JointCommand& sent = isControlled ? command : mover_.command();
  const Phase phase = phase_;
  if (phase >= Phase::kGettingUp && phase != Phase::kOver && !options_.dryRun) link_.send(sent);
  lastTorque_ = sent.torque;
  if (isControlled) isTaskOver_ = status.mode == ControlMode::kFinished || status.mode == ControlMode::kGaveUp;
  link_.show(phase == Phase::kWorking ? describe(status.mode) : describe(phase),
             isControlled ? status.fault : Fault::kNone, isControlled ? estimate_ : nullptr);
}

void Attendant::watchLink(bool hasNews) {
  const double now = steadyTime();
  if (hasNews) heardAt_ = now;
  if (phase_ == Phase::kOver) return;
  const bool isSending = phase_ >= Phase::kGettingUp;
  if (heardAt_ > 0.0 && now - heardAt_ > kGoneAfter + link_.patience()) {
    if (phase_ > Phase::kReady) return fail("the robot fell silent", Phase::kOver);
    check_.restart();
    passes_ = 0;
    enter(Phase::kChecking);
  }
  if (isSending && link_.foreignCommands() >= foreignBefore_ + kRivalCommands) {
    return fail("another controller began to publish joint commands, and has been left the robot", Phase::kOver);
  }
  if (!isSending || now - countedAt_ > kRivalTime + link_.patience()) {
    foreignBefore_ = link_.foreignCommands();
    countedAt_ = now;
  }
}

void Attendant::obey(Request request) {
  const Phase phase = phase_;
  if (phase < Phase::kGettingUp) {
    // A go that comes too early is not kept: the robot would start when nobody expects it.
    if (request >= Request::kStop || isLeaving_) return enter(Phase::kOver);
    if (request == Request::kGo && phase == Phase::kReady) hasGo_ = true;
  } else if (request == Request::kDamp && phase != Phase::kOver) {
    fail("the operator made the robot go limp", Phase::kLimp);
  } else if (phase <= Phase::kStopped) {
    if (request == Request::kStop && (phase == Phase::kStopped || isTaskOver_)) isLeaving_ = true;
    if (phase != Phase::kStopped && (request == Request::kStop || isLeaving_)) {
      mover_.freeze();
      enter(Phase::kStopped);
    }
  }
}

void Attendant::step(const Inbox& inbox, double dt) {
  inPhase_ += dt;
  if (!isBalancing_) mover_.advance(reading_, dt);
  switch (phase_) {
    case Phase::kChecking:
    case Phase::kReady:
      check(inbox);
      if (phase_ == Phase::kReady && hasGo_) start();
      break;
    case Phase::kReleasing:
      if (link_.vendor() == Link::Vendor::kAbsent) return enter(Phase::kChecking);
      if (inPhase_ > kLongestRelease) fail("the robot's own controller would not be released", Phase::kOver);
      break;
    case Phase::kGettingUp:
      getUp(dt);
      break;
    case Phase::kStopped:
      if (!isLeaving_) break;
      leavingFor_ += dt;
      if (!isBalancing_ || leavingFor_ > (controller_.isReady() ? kShortestLetGo : kLongestLetGo)) lieDown();
      break;
    case Phase::kLyingDown:
      if (!mover_.isDone()) break;
      if (crouch_.drop() == 0.0) return enter(Phase::kOver);  // it would fall: its last command holds the posture
      mover_.relax(kRelaxingTime);
      enter(Phase::kLimp);
      break;
    case Phase::kLimp:
      if (inPhase_ > kLimpTime) enter(Phase::kOver);
      break;
    case Phase::kWorking:
    case Phase::kOver:
      break;
  }
}

void Attendant::check(const Inbox& inbox) {
  if (!check_.add(inbox)) return;
  const bool passes = check_.problem().empty();
  passes_ = passes ? passes_ + 1 : 0;
  refusals_ = passes ? 0 : refusals_ + 1;
  {
    const std::lock_guard lock(mutex_);
    findings_ = {check_.problem(), reading_.jointPositions};
  }
  if (hasGo_ && refusals_ >= kRefusalsToGiveUp) return fail(kRefused, Phase::kOver);
  hasPassed_ = passes_ >= kPassesToStart;
  enter(hasPassed_ ? Phase::kReady : Phase::kChecking);
}

void Attendant::start() {
  if (link_.vendor() == Link::Vendor::kInCharge && !options_.dryRun) {
    link_.releaseVendor();
    check_.restart();
    passes_ = 0;
    return enter(Phase::kReleasing);
  }
  if (!reading_.jointPositions.allFinite()) return;
  mover_.getUp(reading_);
  enter(Phase::kGettingUp);
}

void Attendant::getUp(double dt) {
  const Link::LockedJoints locked = link_.moveLockedJoints(kLockingSpeed * dt);
  if (options_.dryRun) {
    if (mover_.isDone()) lieDown();
  } else if (inspector_.attitude(reading_)(2, 2) < std::cos(kToppled)) {
    fail("the robot toppled while getting up: check the joints' order and signs", Phase::kLimp);
  } else if ((mover_.command().position - reading_.jointPositions).cwiseAbs().maxCoeff() > kBlocked ||
             locked.lag > kBlocked) {
    fail("a joint did not follow its command: it is blocked or off, or its commands have another order or sign",
         Phase::kLimp);
  } else if (mover_.finding() != nullptr) {
    fail(mover_.finding(), Phase::kLyingDown);
  } else if (mover_.isDone() && locked.haveArrived) {
    isBalancing_ = true;
    enter(Phase::kWorking);
  }
}

void Attendant::lieDown() {
  mover_.lieDown(reading_, lastTorque_);
  enter(Phase::kLyingDown);
}

}  // namespace ocs2_locomanip
