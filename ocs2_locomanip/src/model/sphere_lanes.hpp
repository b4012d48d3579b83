#pragma once

#include <algorithm>
#include <utility>

#include "../triple.hpp"

namespace ocs2_locomanip {

// Tests on eight spheres at once, in single precision. Results are bits, so that only a hit costs a branch.

using SphereLanes = Eigen::Array<float, 8, 4>;  ///< x, y, z and radius
// Clang ignores the alignment in an alias that is declared with `using`.
typedef float Floats __attribute__((vector_size(8 * sizeof(float)), aligned(alignof(float)), may_alias));
using Flags = int __attribute__((vector_size(sizeof(Floats))));

inline const Floats& column(const SphereLanes& spheres, int index) {
  return *reinterpret_cast<const Floats*>(&spheres(0, index));
}

/// A bit for each lane that is not zero.
inline unsigned lanesOf(const Flags& flags) {
  using Half = int __attribute__((vector_size(sizeof(Flags) / 2)));
  const Flags bits = (flags != 0) & Flags{1, 2, 4, 8, 16, 32, 64, 128};
  Half half = Half{bits[0], bits[1], bits[2], bits[3]} | Half{bits[4], bits[5], bits[6], bits[7]};
  half |= Half{half[2], half[3], half[0], half[1]};
  return half[0] | half[1];
}

template <typename Visit>
void forEachBit(unsigned bits, const Visit& visit) {
  for (; bits != 0; bits &= bits - 1) visit(__builtin_ctz(bits));
}

/// Visits each set bit with its lane.
template <typename Visit>
void forEachFlag(const Flags& flags, const Visit& visit) {
  forEachBit(lanesOf(flags), [&](int lane) { forEachBit(flags[lane], [&](int bit) { visit(lane, bit); }); });
}

inline void place(const SphereLanes& local, const Rigid& pose, SphereLanes& placed) {
  const Floats x = column(local, 0), y = column(local, 1), z = column(local, 2);
  Floats* const to = reinterpret_cast<Floats*>(placed.data());
  to[0] = float(pose.position.x) + float(pose.x.x) * x + float(pose.y.x) * y + float(pose.z.x) * z;
  to[1] = float(pose.position.y) + float(pose.x.y) * x + float(pose.y.y) * y + float(pose.z.y) * z;
  to[2] = float(pose.position.z) + float(pose.x.z) * x + float(pose.y.z) * y + float(pose.z.z) * z;
  to[3] = column(local, 3);
}

/// Sets `bit` in the lanes whose centre is nearer to that of `others`' sphere `other` than their own range.
inline void flagWithin(const SphereLanes& spheres, const SphereLanes& others, int other, const float* squaredRanges,
                       int bit, Flags& flags) {
  const Floats x = column(spheres, 0) - others(other, 0), y = column(spheres, 1) - others(other, 1),
               z = column(spheres, 2) - others(other, 2);
  flags |= (x * x + y * y + z * z < *reinterpret_cast<const Floats*>(squaredRanges)) & static_cast<int>(1U << bit);
}

/// The spheres that reach below a height.
inline unsigned below(const SphereLanes& spheres, float height) {
  return lanesOf(column(spheres, 2) - column(spheres, 3) < height);
}

/// The box around spheres, along their axes.
class ExtentLanes {
 public:
  void include(const SphereLanes& spheres) {
    for (int axis = 0; axis < 3; ++axis) {
      const Floats low = column(spheres, axis) - column(spheres, 3), high = column(spheres, axis) + column(spheres, 3);
      low_[axis] = low < low_[axis] ? low : low_[axis];
      high_[axis] = high > high_[axis] ? high : high_[axis];
    }
  }

  /// Its lowest and highest corner.
  std::pair<Triple, Triple> corners() const {
    float low[3] = {kFar, kFar, kFar}, high[3] = {-kFar, -kFar, -kFar};
    for (int axis = 0; axis < 3; ++axis) {
      for (int lane = 0; lane < 8; ++lane) {
        low[axis] = std::min(low[axis], low_[axis][lane]);
        high[axis] = std::max(high[axis], high_[axis][lane]);
      }
    }
    return {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}};
  }

 private:
  static constexpr float kFar = 1e9F;
  Floats low_[3] = {Floats{} + kFar, Floats{} + kFar, Floats{} + kFar}, high_[3] = {-low_[0], -low_[0], -low_[0]};
};

/// A box, and how near to it a sphere must be.
class BoxLanes {
 public:
  BoxLanes(const Rigid& frame, const Triple& halfSize, double range)
      : slabs_{{frame.x, frame.position, halfSize.x},
               {frame.y, frame.position, halfSize.y},
               {frame.z, frame.position, halfSize.z}},
        range_(float(range)) {}

  unsigned near(const SphereLanes& spheres) const {
    Floats squared = {};
    for (const Slab& slab : slabs_) {
      const Floats along =
          slab.x * column(spheres, 0) + slab.y * column(spheres, 1) + slab.z * column(spheres, 2) - slab.middle;
      const Floats beyond = (along < 0 ? -along : along) - slab.half;
      squared += beyond > 0 ? beyond * beyond : Floats{};
    }
    const Floats reach = column(spheres, 3) + range_;
    return lanesOf(squared < reach * reach);
  }

 private:
  struct Slab {
    Slab(const Triple& axis, const Triple& centre, double halfSize)
        : x(float(axis.x)),
          y(float(axis.y)),
          z(float(axis.z)),
          middle(float(axis.dot(centre))),
          half(float(halfSize)) {}
    float x, y, z, middle, half;
  };

  Slab slabs_[3];
  float range_;
};

}  // namespace ocs2_locomanip
