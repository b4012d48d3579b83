#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// A limb that touches the object at the next knot is, in the contact's frame: at the point; or on the surface, and
/// where it was if it already touched it. A gripper also has the grasp's orientation.
class ObjectContactConstraint final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
