#include "ocs2_locomanip/model/distance.hpp"

#include <coal/distance.h>
#include <coal/narrowphase/support_functions.h>
#include <coal/shape/geometric_shapes.h>

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kTiny = 1e-12;

/// To a box centred on the origin, in any dimension.
template <typename Point>
double boxDistance(const Point& halfSize, const Point& point, Point& normal) {
  const Point beyond = point.cwiseAbs() - halfSize;
  int axis = 0;
  double distance = beyond.maxCoeff(&axis);
  if (distance > kTiny) {
    normal = beyond.cwiseMax(0.0);
    distance = normal.norm();
    normal /= distance;
  } else {
    normal = Point::Unit(axis);
  }
  normal = (point.array() < 0.0).select(-normal, normal);
  return distance;
}

ShapeDistance coalDistance(const coal::CollisionGeometry& first, const Pose& firstPose,
                           const coal::CollisionGeometry& second, const Pose& secondPose) {
  coal::DistanceResult result;
  const double value =
      coal::distance(&first, coal::Transform3s(firstPose.rotation, firstPose.position), &second,
                     coal::Transform3s(secondPose.rotation, secondPose.position), coal::DistanceRequest(), result);
  return {value, result.nearest_points[0], -result.normal};
}

/// The widest gap from a face of the box around `own` to `other`; the normal points at `other`.
ShapeDistance gapFromFaces(const Shape& own, const Pose& ownPose, const Shape& other, const Pose& otherPose) {
  const Vector3 apart = otherPose.position - ownPose.position;
  ShapeDistance widest{-kInfinity, Vector3::Zero(), Vector3::Zero()};
  for (int axis = 0; axis < 3; ++axis) {
    const Vector3 normal = std::copysign(1.0, apart.dot(ownPose.rotation.col(axis))) * ownPose.rotation.col(axis);
    const Vector3 point = otherPose * furthestPoint(other, -otherPose.rotation.transpose() * normal);
    const double gap = normal.dot(point - ownPose.position) - own.halfSize[axis];
    if (gap > widest.value) widest = {gap, point, normal};
  }
  return widest;
}

}  // namespace

SignedDistance signedDistance(const Shape& shape, const Vector3& point) {
  switch (shape.kind) {
    case Shape::Kind::kBox: {
      Vector3 normal;
      const double value = boxDistance(shape.halfSize, point, normal);
      return {value, normal};
    }
    case Shape::Kind::kCylinder: {
      const double radial = point.head<2>().norm();
      const Vector2 outward = radial > kTiny ? Vector2(point.head<2>() / radial) : Vector2::UnitX();
      Vector2 normal;
      const double value = boxDistance<Vector2>(shape.halfSize.tail<2>(), Vector2(radial, point.z()), normal);
      return {value, Vector3(normal.x() * outward.x(), normal.x() * outward.y(), normal.y())};
    }
    case Shape::Kind::kSphere: {
      const double radial = point.norm();
      return {radial - shape.halfSize.x(), radial > kTiny ? Vector3(point / radial) : Vector3::UnitX()};
    }
    case Shape::Kind::kOther:
      break;
  }
  static const coal::Sphere probe(1e-3);
  const ShapeDistance distance = coalDistance(probe, {Matrix3::Identity(), point}, *shape.geometry, Pose());
  return {distance.value + probe.radius, distance.normal};
}

Vector3 furthestPoint(const Shape& shape, const Vector3& direction) {
  if (shape.kind == Shape::Kind::kSphere) return shape.halfSize.x() * direction;
  if (shape.kind == Shape::Kind::kOther) {
    int hint = 0;
    return coal::details::getSupport<coal::details::WithSweptSphere>(
        static_cast<const coal::ShapeBase*>(shape.geometry.get()), direction, hint);
  }
  Vector3 point = direction.cwiseSign().cwiseProduct(shape.halfSize);
  if (shape.kind == Shape::Kind::kCylinder) point.head<2>() = shape.halfSize.x() * direction.head<2>().normalized();
  return point;
}

ShapeDistance shapeDistance(const Shape& first, const Pose& firstPose, const Shape& second, const Pose& secondPose) {
  const auto isBoxAndPrism = [](const Shape& box, const Shape& other) {
    return box.kind == Shape::Kind::kBox && (other.kind == Shape::Kind::kBox || other.kind == Shape::Kind::kCylinder);
  };
  if (!isBoxAndPrism(first, second) && !isBoxAndPrism(second, first)) {
    return coalDistance(*first.geometry, firstPose, *second.geometry, secondPose);
  }
  // coal allocates in every query, so the usual cases do without it. Where edges are nearest, this is too small.
  const ShapeDistance toFirst = gapFromFaces(second, secondPose, first, firstPose);
  const ShapeDistance toSecond = gapFromFaces(first, firstPose, second, secondPose);
  return toFirst.value >= toSecond.value ? toFirst : ShapeDistance{toSecond.value, toSecond.point, -toSecond.normal};
}

}  // namespace ocs2_locomanip
