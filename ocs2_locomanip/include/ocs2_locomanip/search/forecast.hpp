#pragma once

#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// What the rest of a motion would meet with an object that stands or resists otherwise than it was planned for.
struct Forecast {
  Matrix positions, velocities;   ///< the object's, at each of the motion's knots
  double collidesAt = kInfinity;  ///< when the robot first overlaps the object
  bool runsIntoRobot = false;     ///< whether the object is then moving by itself
  double missesAt = kInfinity;  ///< when a contact is first to be made that is further off than a limb can make up for
};

/// From `time` on, the robot keeps to its motion. The object starts at these positions and velocities, and moves by the
/// model's dynamics while it is free, and back to its planned path while it is held.
/// @throws std::invalid_argument if the sizes are not the model's.
Forecast forecast(const Model& model, const Motion& motion, double time, const Vector& positions,
                  const Vector& velocities);

}  // namespace ocs2_locomanip
