#pragma once

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// Quick geometric tests that spare the solver contacts which a limb cannot make from a state.
struct Reach {
  int limb, contact;
  bool isNear;   ///< within the limb's length, plus what leaning adds
  bool isFaced;  ///< the limb does not start far behind the surface
  bool helps;    ///< false for a push that can only turn a one-joint object away from where the search wants it
};

/// One entry for each limb and object contact.
std::vector<Reach> surveyReach(const Model& model, const Vector& state);

}  // namespace ocs2_locomanip
