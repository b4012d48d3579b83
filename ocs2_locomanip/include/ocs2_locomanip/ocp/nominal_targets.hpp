#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

/// The planner's regularisation (the paper's Table S2): the standing pose, with the weight shared among the standing
/// feet. The caller overwrites the targets of the base's x, y and yaw and of the object.
Targets nominalTargets(const Model& model, const ModeSchedule& schedule);

/// From 0 for a robot that an object's forces hardly disturb, to 1 for one that is light or stands on a narrow footing.
double frailty(const Model& model);

/// Those of the torque on a flat foot, which draw its centre of pressure to the middle.
Vector3 soleTorqueWeights(const Model& model, int limb);

}  // namespace ocs2_locomanip
