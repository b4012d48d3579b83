#pragma once

#include <bitset>
#include <cstdint>

#include "ocs2_locomanip/types.hpp"

namespace ocs2_locomanip {

/// A number for each of the object's joints, off the heap.
using ObjectVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 128, 1>;

/// Factors on the object's model: its inertia and weight, its springs, and its damping and friction.
struct FeltFactors {
  double mass = 1.0, spring = 1.0, drag = 1.0;
};

/// What became of the sightings so far.
struct SightingCounts {
  std::uint64_t used = 0;
  std::uint64_t wild = 0;       ///< at odds with the belief, and not confirmed by the next
  std::uint64_t stale = 0;      ///< over half a second old, from the future, or no newer than the last of that contact
  std::uint64_t malformed = 0;  ///< not finite, or without a unit quaternion
  std::uint64_t unknown = 0;    ///< of a contact that the object lacks
  std::bitset<256> contacts;    ///< those of which one was used, from 0
};

}  // namespace ocs2_locomanip
