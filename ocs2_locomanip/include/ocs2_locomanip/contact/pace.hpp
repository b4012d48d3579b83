#pragma once

#include "ocs2_locomanip/contact/action.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// How many times longer than usual a limb is given to reach and to work, from its slowest joint: 1 to 10.
double slowness(const Model& model, int limb);

/// `segmentPhases`, drawn out where a slow limb makes a contact or keeps one. A walk takes more, shorter steps.
std::vector<Phase> pacedPhases(const Model& model, const ContactState& contacts, const Action& action);

}  // namespace ocs2_locomanip
