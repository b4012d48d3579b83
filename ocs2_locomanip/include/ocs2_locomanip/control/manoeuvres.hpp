#pragma once

#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

// Short motions that lead to a plan or away from it. They are kinematic sketches, which the MPC balances, and nothing
// checks them for collisions. `model` is a tracking model, and `q` its base and joint positions.
namespace ocs2_locomanip {

/// The robot in its standing posture at x, y and yaw.
Vector standingAt(const Model& model, const Vector3& pose);

/// A knot's base and joint positions.
Vector configuration(const Motion& motion, int knot);

/// Whether a motion that starts at `to` can be tracked from `from` as it is.
bool isCloseEnough(const Model& model, const Vector& from, const Vector& to);

/// A straight walk in the scene's gait between two stances, while the object rests at `object`.
/// @throws std::invalid_argument if it is longer than 20 m.
Motion walk(const Model& model, const Vector& from, const Vector& to, const Vector& object);

/// With a knot amid each interval of over 0.08 s. Between so few knots a foot would come down too fast.
Motion subdivided(const Model& model, const Motion& motion);

/// Velocities are the planner's inputs, so its steps start and stop abruptly, while a real leg has to gather speed.
/// This moves each stepping foot smoothly along the line between its footholds, at the planned height. Where that would
/// take it too near to the edge of a step, it stays as planned.
void smoothSteps(const Model& model, Motion& motion);

/// A motion up to one of its knots.
Motion until(const Motion& motion, int knot);
/// `second` from the end of `first`.
Motion join(const Motion& first, const Motion& second);

/// Steps up to the plan's first grasp, takes hold, pushes the hand `travel` metres along the contact's normal and pulls
/// it as far, then lets go and steps back. Where the hand really went tells which way the object yields.
/// @throws std::invalid_argument if the plan does not begin with a grasp.
Plan probe(const Plan& plan, double travel);

}  // namespace ocs2_locomanip
