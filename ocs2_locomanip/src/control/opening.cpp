#include "ocs2_locomanip/control/opening.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

// In shares of the key's modelled travel.
constexpr double kKeySpeed = 2.5;  // a second
constexpr double kKeyLead = 0.25, kKeptLead = 0.12, kKeyProgress = 0.03;
constexpr double kUsualRelease = 0.7;

constexpr double kStopTime = 0.12;                    // s without progress, after which the key is at its stop
constexpr double kNudgeSpeed = 0.3;                   // rad/s or m/s
constexpr double kGives = 0.02, kGivesBack = 0.04;    // rad or m; the second leaves it clear of the latch to plan from
constexpr double kShutDoubt = 0.025;                  // rad or m, that a shut joint may seem to be open
constexpr double kTryTime = 0.7, kTryBackTime = 1.4;  // s

bool isGraspedOn(const Model& model, const Motion& motion, int interval, int joint) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const int contact = motion.contacts(interval, limb);
    if (contact > kOpen && model.contact(contact).prehensile &&
        model.object.moves(joint, model.contactFrame(contact).joint)) {
      return true;
    }
  }
  return false;
}

bool standsAt(const Model& model, const Motion& motion, int knot) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).foot && motion.contacts(knot - 1, limb) == kOpen) return false;
  }
  return true;
}

void addOpenings(const Model& model, const Motion& motion, Opening opening, std::vector<Opening>& openings) {
  const auto away = [&](int knot) { return motion.objectPositions(knot, opening.joint) - opening.shut; };
  const auto holds = [&](int interval) {
    return isGraspedOn(model, motion, interval, opening.key == Opening::kNoKey ? opening.joint : opening.key);
  };
  for (int k = 1; k < motion.intervals(); ++k) {
    if (std::abs(away(k)) > Latch::kPlay || std::abs(away(k + 1)) <= Latch::kPlay || !holds(k)) continue;
    opening.knot = k;
    while (opening.knot > 0 && holds(opening.knot) && !standsAt(model, motion, opening.knot)) --opening.knot;
    if (opening.knot == 0 || !holds(opening.knot)) continue;
    opening.direction = std::copysign(1.0, away(k + 1));
    while (k + 1 < motion.intervals() && holds(k + 1) && std::abs(away(k)) < Opening::kAjar) ++k;
    opening.ajarKnot = k;
    openings.push_back(opening);
  }
}

}  // namespace

std::vector<Opening> findOpenings(const SceneBelief& belief, const Motion& motion) {
  const Model& model = belief.model();
  std::vector<Opening> openings;
  if (motion.objectPositions.cols() != model.object.size()) return openings;
  int unlatchedDoubt = belief.doubtfulJoint();
  for (const Latch& latch : model.scene.object.latches) {
    const Joint& key = model.object.joints[latch.key];
    const double stop = latch.release > 0.0 ? key.upper : key.lower;
    const double keyStop = latch.release * std::min(stop / latch.release, 1 / kUsualRelease);
    addOpenings(model, motion,
                {latch.joint, latch.key, latch.position, 0.0, keyStop, latch.joint == belief.doubtfulJoint()},
                openings);
    if (latch.joint == unlatchedDoubt) unlatchedDoubt = -1;
  }
  if (unlatchedDoubt >= 0) {
    const double shut = model.scene.object.joints[unlatchedDoubt].start;
    addOpenings(model, motion, {unlatchedDoubt, Opening::kNoKey, shut, 0.0, 0.0, true}, openings);
  }
  std::stable_sort(openings.begin(), openings.end(),
                   [](const Opening& a, const Opening& b) { return a.knot < b.knot; });
  return openings;
}

void Opener::enter(Stage stage) {
  stage_ = stage;
  elapsed_ = 0.0;
}

// The wanted position leads the key by little, which bounds the force on its stop.
void Opener::turnKey(double dt, double position) {
  key_ = std::min({key_ + dt * kKeySpeed, position + kKeyLead, SceneBelief::kKeyOvertravel});
  if (position > furthest_ + kKeyProgress || key_ < std::min(position + kKeyLead, SceneBelief::kKeyOvertravel)) {
    furthest_ = std::max(furthest_, position);
    elapsed_ = 0.0;
  }
  if (elapsed_ <= kStopTime) return;
  key_ = position + kKeptLead;
  enter(Stage::kTrying);
}

void Opener::tryJoint(double dt, double moved) {
  const bool isBack = stage_ == Stage::kTryingBack;
  nudge_ = std::clamp((isBack ? std::min(nudge_, 0.0) - dt * kNudgeSpeed : nudge_ + dt * kNudgeSpeed), -Opening::kAjar,
                      Opening::kAjar);
  if (isBack ? moved < -kGivesBack : moved > kGives) {
    finding_ = isBack ? Finding::kGivesTheOtherWay : Finding::kGives;
    enter(Stage::kKeeping);
  } else if (elapsed_ > (isBack ? kTryBackTime : kTryTime)) {
    if (isBack || !opening_.isInDoubt) finding_ = Finding::kDoesNotGive;
    enter(Stage::kTryingBack);
  }
}

void Opener::update(double time, double dt, const std::vector<Opening>& openings, const SceneBelief& belief) {
  const auto keyShare = [&] { return belief.positions()[opening_.key] / opening_.keyStop; };
  if (!isAwaited() && next_ < count(openings) && time >= openings[next_].time) {
    opening_ = openings[next_++];
    opening_.shut += std::clamp(belief.positions()[opening_.joint] - opening_.shut, -kShutDoubt, kShutDoubt);
    const bool hasKey = opening_.key != Opening::kNoKey;
    key_ = furthest_ = hasKey ? keyShare() : 0.0;
    nudge_ = 0.0;
    enter(hasKey ? Stage::kTurning : Stage::kTrying);
  }
  elapsed_ += dt;
  if (stage_ == Stage::kTurning) {
    turnKey(dt, keyShare());
  } else if (isAwaited()) {
    tryJoint(dt, opening_.direction * (belief.positions()[opening_.joint] - opening_.shut));
  } else if (time >= opening_.ajarTime) {
    enter(Stage::kIdle);
  }
}

void Opener::loseGrip() {
  const bool isLastWay = stage_ == (opening_.isInDoubt ? Stage::kTryingBack : Stage::kTrying);
  if (isLastWay && std::abs(nudge_) > kGives) finding_ = Finding::kDoesNotGive;
}

void Opener::steer(ObjectVector& wanted) const {
  if (opening_.key != Opening::kNoKey) {  // afterwards the plan may not take it further than it was found to go
    double& key = wanted[opening_.key];
    key = opening_.keyStop * (pressesKey() ? key_ : std::min(key / opening_.keyStop, key_ - kKeptLead));
  }
  if (stage_ == Stage::kIdle) return;
  const double planned = opening_.direction * (wanted[opening_.joint] - opening_.shut);
  wanted[opening_.joint] = opening_.shut + opening_.direction * (isAwaited() ? nudge_ : std::max(nudge_, planned));
}

}  // namespace ocs2_locomanip
