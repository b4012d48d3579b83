#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// mu f.n - sqrt(|f - (f.n) n|^2 + epsilon^2) >= 0 at standing feet and pushes, with a reserve on mu for tracking.
/// Epsilon rounds the apex, where the cone has no gradient.
class FrictionCone final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
