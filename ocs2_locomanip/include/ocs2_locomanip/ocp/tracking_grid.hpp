#pragma once

namespace ocs2_locomanip {

/// The MPC's time grid. A knot is moved onto each contact switch.
struct TrackingGrid {
  double horizon = 1.0;      ///< s
  double firstStep = 0.015;  ///< s
  double growth = 0.3;       ///< a step is longer by this share of the time before it; zero gives the paper's even grid
};

}  // namespace ocs2_locomanip
