#include "ocs2_locomanip/contact/mode_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kRounding = 1e-6;  // s
constexpr double kLiftTime = 0.2;   // s, for a foot that reaches for the object to clear the ground

}  // namespace

ModeSchedule::ModeSchedule(const Scene& scene, Vector times, IntMatrix contacts)
    : times_(std::move(times)), contacts_(std::move(contacts)), limbs_(times_.size() * contacts_.cols()) {
  for (int limb = 0; limb < contacts_.cols(); ++limb) {
    for (int first = 0, last = 0; first < intervals(); first = last) {
      const int touched = contact(first, limb);
      while (last < intervals() && contact(last, limb) == touched) ++last;
      if (touched == kOpen) {
        describeFlight(scene, limb, first, last);
        continue;
      }
      for (int knot = first; knot <= last; ++knot) edit(knot, limb) = {touched, std::max(touched, kOpen)};
    }
  }
}

void ModeSchedule::describeFlight(const Scene& scene, int limb, int first, int last) {
  const bool isFoot = scene.robot.limbs[limb].foot;
  const int idle = isFoot ? kGround : kOpen;
  const int from = first > 0 ? contact(first - 1, limb) : idle, to = last < intervals() ? contact(last, limb) : idle;
  edit(first, limb).touching = from;
  edit(last, limb).touching = to;
  for (int knot = first + 1; knot < last; ++knot) {
    LimbAtKnot& state = edit(knot, limb);
    const double since = time(knot) - time(first), until = time(last) - time(knot);
    const double fromObject = from > kOpen ? since : kInfinity, toObject = to > kOpen ? until : kInfinity;
    if (const double away = std::min(fromObject, toObject); away < kApproachTime + kRounding) {
      state.near = fromObject < toObject ? from : to;
      state.gap = kApproachDistance * std::pow(away / kApproachTime, 1.5);  // meets the contact at rest
    }
    if (from == kGround && to == kGround) {
      state.swinging = true;
      state.height = scene.gait.swingHeight * std::pow(std::sin(EIGEN_PI * since / (since + until)), 2);
    } else if (isFoot) {
      const double offGround = std::min(from == kGround ? since : kInfinity, to == kGround ? until : kInfinity);
      state.height = scene.gait.swingHeight * std::min(1.0, offGround / kLiftTime);
    }
  }
}

ModeSchedule ModeSchedule::fromPhases(const Scene& scene, const std::vector<Phase>& phases, double maxStep) {
  const auto steps = [&](const Phase& phase) {
    return std::max(1, static_cast<int>(std::ceil((phase.duration - kRounding) / maxStep)));
  };
  int intervals = 0;
  for (const Phase& phase : phases) intervals += steps(phase);
  Vector times = Vector::Zero(intervals + 1);
  IntMatrix contacts(intervals, count(scene.robot.limbs));
  int k = 0;
  for (const Phase& phase : phases) {
    for (int step = 0; step < steps(phase); ++step, ++k) {
      times[k + 1] = times[k] + phase.duration / steps(phase);
      std::copy(phase.contacts.begin(), phase.contacts.end(), &contacts(k, 0));
    }
  }
  return {scene, std::move(times), std::move(contacts)};
}

}  // namespace ocs2_locomanip
