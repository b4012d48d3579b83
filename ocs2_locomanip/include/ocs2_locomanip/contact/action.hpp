#pragma once

#include "ocs2_locomanip/contact/mode_schedule.hpp"

namespace ocs2_locomanip {

/// What one segment does: one limb makes or breaks a contact, or none does.
struct Action {
  static constexpr int kNoLimb = -1;

  int limb = kNoLimb;
  int contact = kOpen;  ///< the object contact to make, or kOpen to break the limb's
  bool walk = false;    ///< follow the gait; otherwise stand
};

/// The phases of the segment that applies `action` to `contacts`, which are those of a robot between steps.
/// @throws std::invalid_argument if the action does not apply, or walks with a foot on the object.
std::vector<Phase> segmentPhases(const Scene& scene, const ContactState& contacts, const Action& action);

/// The length of a segment: the whole number of strides nearest to the paper's 1.2 s.
double segmentDuration(const Gait& gait);

}  // namespace ocs2_locomanip
