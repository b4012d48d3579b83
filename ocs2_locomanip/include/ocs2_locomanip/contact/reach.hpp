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

/// One entry for each object contact and each limb but flat feet, which only stand. `direction`, if not empty, is the
/// way that each joint of the object should move from here: only contacts that can move one so help, and a grasp too
/// must be faced.
std::vector<Reach> surveyReach(const Model& model, const Vector& state, const Vector& direction = {});

/// Whether a contact can move a joint of the object in its `direction`.
bool canMove(const Model& model, const Kinematics& object, int contact, const Vector& direction);

/// From the limb's first own joint to its tip, stretched out.
double limbLength(const Model& model, int limb);
/// The body that the limb's first own joint moves.
int limbRoot(const Model& model, int limb);

}  // namespace ocs2_locomanip
