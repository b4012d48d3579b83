#pragma once

#include <algorithm>

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

struct SignedDistance {
  double value;    ///< negative inside
  Vector3 normal;  ///< the direction in which it grows
};

/// From a shape to a point, both in the shape's frame. Primitives have closed forms; coal does the rest.
SignedDistance signedDistance(const Shape& shape, const Vector3& point);

/// A quick lower bound on a positive signedDistance, squared: the distance to the shape's bounding box.
inline double squaredDistanceToBounds(const Shape& shape, const Vector3& point) {
  return ((point - shape.centre).cwiseAbs() - shape.halfSize).cwiseMax(0.0).squaredNorm();
}

/// The point of a shape that is furthest along the unit vector `direction`, both in the shape's frame.
Vector3 furthestPoint(const Shape& shape, const Vector3& direction);

struct ShapeDistance {
  double value;
  Vector3 point;   ///< world: the nearest point of the first shape
  Vector3 normal;  ///< world: moving the first shape this way increases it
};

ShapeDistance shapeDistance(const Shape& first, const Pose& firstPose, const Shape& second, const Pose& secondPose);

}  // namespace ocs2_locomanip
