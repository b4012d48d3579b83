#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// Soft terms on a limb at or near an object contact. It approaches and leaves along the normal, by the schedule's
/// profile, and a gripper does so already turned for the grasp. On a surface it stays within the edges. A pushing arm
/// points into the surface's half-space and keeps its fingertips out of it; a ball foot can push with any side.
class ContactApproach final : public Term {
 public:
  void addAtKnot(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
