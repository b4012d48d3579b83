#include "ocs2_locomanip/contact/pace.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kUsualTurnSpeed = 2.0, kUsualSlideSpeed = 0.5;  // rad/s and m/s that the usual durations ask for
constexpr double kMostSlowness = 10.0;                           // a segment's solve takes that much longer too
constexpr double kTick = 0.1;  // s; whole numbers of it keep the search's knots among the plan's

void drawOut(Phase& phase, double factor) {
  if (factor > 1.0) phase.duration = kTick * std::round(phase.duration * factor / kTick);
}

}  // namespace

double slowness(const Model& model, int limb) {
  double most = 1.0;
  for (int index : model.robot.joints[model.tips[limb].joint].chain) {
    const Joint& joint = model.robot.joints[index];
    if (index < kBaseJoints) continue;
    most = std::max(most, (joint.prismatic ? kUsualSlideSpeed : kUsualTurnSpeed) / joint.maxSpeed);
  }
  return std::min(most, kMostSlowness);
}

std::vector<Phase> pacedPhases(const Model& model, const ContactState& contacts, const Action& action) {
  std::vector<Phase> phases = segmentPhases(model.scene, contacts, action);
  if (action.limb != Action::kNoLimb) {
    if (action.contact == kOpen || action.walk) return phases;
    for (Phase& phase : phases) {
      if (phase.contacts[action.limb] == kOpen) drawOut(phase, slowness(model, action.limb));
    }
    return phases;
  }
  double factor = 1.0;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (contacts[limb] > kOpen) factor = std::max(factor, slowness(model, limb));
  }
  if (!action.walk) {
    for (Phase& phase : phases) drawOut(phase, factor);
    return phases;
  }
  const std::vector<Phase> once = phases;
  for (long i = 1; i < std::lround(factor); ++i) phases.insert(phases.end(), once.begin(), once.end());
  return phases;
}

}  // namespace ocs2_locomanip
