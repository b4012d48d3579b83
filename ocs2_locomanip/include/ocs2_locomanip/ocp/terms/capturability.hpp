#pragma once

#include "ocs2_locomanip/ocp/term.hpp"

namespace ocs2_locomanip {

/// In the last interval, the capture point lies amid the soles that stand or land there, allowing for the forces on the
/// hands. Soles are small: a segment that ended anywhere else would leave the next one in a fall.
class Capturability final : public Term {
 public:
  void addOverInterval(PreComputation& pre, Stage& stage) const override;
};

}  // namespace ocs2_locomanip
