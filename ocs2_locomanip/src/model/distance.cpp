#include "ocs2_locomanip/model/distance.hpp"

#include <coal/distance_func_matrix.h>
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
  // coal::distance would build a solver, on the heap, for each query.
  static const coal::DistanceFunctionMatrix functions;
  static const coal::DistanceRequest request;
  thread_local const coal::GJKSolver solver(request);
  const auto measure = functions.distance_matrix[first.getNodeType()][second.getNodeType()];
  coal::DistanceResult result;
  const double value = measure(&first, coal::Transform3s(firstPose.rotation, firstPose.position), &second,
                               coal::Transform3s(secondPose.rotation, secondPose.position), &solver, request, result);
  return {value, result.nearest_points[0], -result.normal};
}

/// The widest gap from a face of box `own` to the nearest corner of box `other`; the normal points at `other`.
ShapeDistance gapFromFaces(const Shape& own, const Pose& ownPose, const Shape& other, const Pose& otherPose) {
  const Matrix3 turn = ownPose.rotation.transpose() * otherPose.rotation;
  const Vector3 centre = ownPose.toLocal(otherPose.position);
  int axis = 0;
  const double gap = (centre.cwiseAbs() - own.halfSize - turn.cwiseAbs() * other.halfSize).maxCoeff(&axis);
  const double side = centre[axis] < 0.0 ? -1.0 : 1.0;
  const Vector3 corner = -side * turn.row(axis).cwiseSign().transpose().cwiseProduct(other.halfSize);
  return {gap, otherPose * corner, side * ownPose.rotation.col(axis)};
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

ShapeDistance shapeDistance(const Shape& first, const Pose& firstPose, const Shape& second, const Pose& secondPose) {
  if (first.kind != Shape::Kind::kBox || second.kind != Shape::Kind::kBox) {
    return coalDistance(*first.geometry, firstPose, *second.geometry, secondPose);
  }
  // The usual case has a quicker bound, which is too small only where edges are nearest.
  const ShapeDistance toFirst = gapFromFaces(second, secondPose, first, firstPose);
  const ShapeDistance toSecond = gapFromFaces(first, firstPose, second, secondPose);
  return toFirst.value >= toSecond.value ? toFirst : ShapeDistance{toSecond.value, toSecond.point, -toSecond.normal};
}

}  // namespace ocs2_locomanip
