#pragma once

#include "ocs2_locomanip/contact/action.hpp"
#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

struct SegmentRequest {
  Vector state;
  ContactState contacts;
  Action action;
  Vector reference;                ///< base x, y, yaw and object positions to reach by the end
  Vector3 bias = Vector3::Zero();  ///< world axes: a new contact on a surface is sought this far from the nearest place
};

/// Where the reference space's coordinates (base x, y, yaw, object positions) are in the state.
std::vector<int> referenceIndices(const Layout& layout);

/// The nominal targets with a ramp to the request's reference; the paper's constant target makes the robot lunge and
/// brake in every segment. A standing segment ends at rest over its feet, so that the next does not start in a fall.
Targets segmentTargets(const Model& model, const SegmentRequest& request, const ModeSchedule& schedule);

/// Keeps the reference's targets within a short lead of a collision-free guess. Far pairs carry no cost, so a target
/// deep inside an obstacle would draw the first step straight through it.
void leashTargets(const Layout& layout, const ModeSchedule& schedule, const Matrix& guess, Targets& targets);

/// Regularises a limb that makes a contact toward its guess, which keeps it near the place that the guess chose.
void followReach(const Model& model, int limb, const Matrix& guess, Targets& targets);

}  // namespace ocs2_locomanip
