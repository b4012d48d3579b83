#include "ocs2_locomanip/contact/action.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

// Times within a segment, in seconds.
constexpr double kNominalDuration = 1.2;
constexpr double kWeightShift = 0.4;  // before a foot lifts
constexpr double kTouchTime = 1.1;
constexpr double kReleaseTime = 0.1;
constexpr double kFootDownTime = 0.8;

double strideDuration(const Gait& gait) {
  double duration = 0.0;
  for (const GaitPhase& phase : gait.phases) duration += phase.duration;
  return duration;
}

int stridesPerSegment(const Gait& gait) {
  return std::max(1, static_cast<int>(std::lround(kNominalDuration / strideDuration(gait) + 1e-6)));
}

std::vector<Phase> walkingPhases(const Gait& gait, const ContactState& contacts) {
  std::vector<Phase> phases;
  for (int stride = 0; stride < stridesPerSegment(gait); ++stride) {
    for (const GaitPhase& part : gait.phases) {
      Phase& phase = phases.emplace_back(Phase{part.duration, contacts});
      for (int foot : part.swing) phase.contacts[foot] = kOpen;
    }
  }
  return phases;
}

/// Gives `limb` this contact from `time` on, splitting the phase that holds that time.
void switchAt(std::vector<Phase>& phases, double time, int limb, int contact) {
  constexpr double kShortest = 0.02;
  for (int i = 0; i < count(phases); time -= phases[i++].duration) {
    if (time < kShortest) {
      phases[i].contacts[limb] = contact;
    } else if (time < phases[i].duration - kShortest) {
      const Phase rest{phases[i].duration - time, phases[i].contacts};
      phases[i].duration = time;
      phases.insert(phases.begin() + i + 1, rest);
    }
  }
}

void validate(const Scene& scene, const ContactState& contacts, const Action& action) {
  const int limbs = count(scene.robot.limbs), objectContacts = count(scene.object.contacts);
  if (count(contacts) != limbs) throw std::invalid_argument("a contact state needs one entry per limb");
  for (int limb = 0; limb < limbs; ++limb) {
    const bool isFoot = scene.robot.limbs[limb].foot;
    if (contacts[limb] != (isFoot ? kGround : kOpen) && (contacts[limb] < 1 || contacts[limb] > objectContacts)) {
      throw std::invalid_argument("limb '" + scene.robot.limbs[limb].name + "' has an impossible contact");
    }
    if (action.walk && isFoot && (contacts[limb] != kGround || limb == action.limb)) {
      throw std::invalid_argument("the robot cannot walk while a foot is off duty");
    }
  }
  if (action.limb == Action::kNoLimb) return;
  if (action.limb < 0 || action.limb >= limbs || action.contact < kOpen || action.contact > objectContacts ||
      (contacts[action.limb] > kOpen) == (action.contact > kOpen)) {
    throw std::invalid_argument("a limb makes contact only from open, and breaks only a closed one");
  }
  if (action.contact > kOpen && scene.object.contacts[action.contact - 1].prehensile &&
      !scene.robot.limbs[action.limb].prehensile) {
    throw std::invalid_argument("limb '" + scene.robot.limbs[action.limb].name + "' cannot grasp");
  }
}

}  // namespace

double segmentDuration(const Gait& gait) { return stridesPerSegment(gait) * strideDuration(gait); }

std::vector<Phase> segmentPhases(const Scene& scene, const ContactState& contacts, const Action& action) {
  validate(scene, contacts, action);
  std::vector<Phase> phases =
      action.walk ? walkingPhases(scene.gait, contacts) : std::vector<Phase>{{kNominalDuration, contacts}};
  if (action.limb == Action::kNoLimb) return phases;

  const bool isFoot = scene.robot.limbs[action.limb].foot;
  if (action.contact == kOpen) {
    switchAt(phases, kReleaseTime, action.limb, kOpen);
    if (isFoot) switchAt(phases, kFootDownTime, action.limb, kGround);
  } else {
    if (isFoot) switchAt(phases, kWeightShift, action.limb, kOpen);
    const double shortfall = action.walk ? kNominalDuration - segmentDuration(scene.gait) : 0.0;
    switchAt(phases, kTouchTime - shortfall, action.limb, action.contact);
  }
  return phases;
}

}  // namespace ocs2_locomanip
