#pragma once

#include <cmath>

namespace ocs2_locomanip {

/// A convex scalar function and its first two derivatives at one point.
struct Penalty {
  double value = 0.0, slope = 0.0, curvature = 0.0;
};

/// weight * residual^2
inline Penalty quadratic(double residual, double weight) {
  return {weight * residual * residual, 2 * weight * residual, 2 * weight};
}

/// A relaxed logarithmic barrier for h >= 0: quadratic below a fraction of `reach`, so
/// that it is finite when violated. It is tilted to vanish, with its slope, from h = reach on. Constraints further
/// than that cost nothing, so skipping them is exact.
struct RelaxedBarrier {
  double reach;   ///< in the units of h
  double weight;  ///< cost per second
  double relaxation = 0.25;

  bool isActive(double h) const { return h < reach; }

  Penalty operator()(double h, double duration) const {
    const double s = h / reach, scale = weight * duration;
    if (s >= 1.0) return {};
    if (s > relaxation) {
      return {scale * (s - 1 - std::log(s)), scale * (1 - 1 / s) / reach, scale / (h * h)};
    }
    const double below = s / relaxation - 1, knee = relaxation * reach;
    return {scale * (s - 1 - std::log(relaxation) - below + 0.5 * below * below),
            scale * (1 / reach + (below - 1) / knee), scale / (knee * knee)};
  }
};

}  // namespace ocs2_locomanip
