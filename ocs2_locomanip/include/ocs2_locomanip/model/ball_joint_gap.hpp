#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

/// The gap between the true shapes on either side of two joints in a row, tabulated over both. A humanoid's hips and
/// shoulders are built to millimetres, which the planner's spheres cannot tell.
class BallJointGap {
 public:
  /// `second`'s parent is the first joint. `standing` has all of the tree's positions.
  BallJointGap(const Tree& tree, int second, const Vector& standing);

  /// In metres, with its gradient by the two joints. Infinite if either side has no shape.
  double at(const Vector2& positions, Vector2& gradient) const;

  int first, second;

 private:
  Vector2 lowest_;
  Matrix gaps_;
};

}  // namespace ocs2_locomanip
