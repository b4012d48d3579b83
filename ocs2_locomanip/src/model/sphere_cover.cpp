#include "ocs2_locomanip/model/sphere_cover.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "ocs2_locomanip/model/distance.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSlack = 0.008;   // m that a corner may stick out; it saves more than half the spheres
constexpr int kMaxHalfSteps = 12;  // bounds the grid on large shapes

/// Calls visit(point, isOnBoundary) on a grid over the shape's bounding box that includes its centre.
template <typename Visit>
void forEachGridPoint(const Shape& shape, double spacing, const Visit& visit) {
  const Eigen::Array3i steps = (shape.halfSize.array() / spacing).ceil().cast<int>().max(1).min(kMaxHalfSteps);
  for (int i = -steps.x(); i <= steps.x(); ++i) {
    for (int j = -steps.y(); j <= steps.y(); ++j) {
      for (int k = -steps.z(); k <= steps.z(); ++k) {
        const Eigen::Array3i index(i, j, k);
        const Vector3 offset = shape.halfSize.array() * index.cast<double>() / steps.cast<double>();
        visit(Vector3(shape.centre + offset), (index.abs() == steps).any());
      }
    }
  }
}

/// How deep a point lies in the shape that holds it deepest; zero outside all.
double depthIn(const std::vector<const Shape*>& shapes, const Vector3& point) {
  double depth = 0.0;
  for (const Shape* shape : shapes) {
    const Vector3 local = shape->frame.placement.toLocal(point);
    if (squaredDistanceToBounds(*shape, local) == 0.0) depth = std::max(depth, -signedDistance(*shape, local).value);
  }
  return depth;
}

bool contains(const Sphere& sphere, const Vector3& point) {
  return (point - sphere.centre).squaredNorm() <= (sphere.radius + kSlack) * (sphere.radius + kSlack);
}

/// Greedy set cover. A candidate's gain only falls, so stale gains are upper bounds and few need recounting.
std::vector<Sphere> chooseCover(const std::vector<Sphere>& candidates, std::vector<Vector3> uncovered) {
  std::priority_queue<std::pair<int, int>> queue;
  for (int i = 0; i < count(candidates); ++i) queue.emplace(count(uncovered), i);
  std::vector<Sphere> chosen;
  while (!uncovered.empty() && !queue.empty()) {
    const int index = queue.top().second;
    queue.pop();
    const auto isInside = [&](const Vector3& point) { return contains(candidates[index], point); };
    const int gain = static_cast<int>(std::count_if(uncovered.begin(), uncovered.end(), isInside));
    if (gain == 0) continue;
    if (!queue.empty() && gain < queue.top().first) {
      queue.emplace(gain, index);
      continue;
    }
    chosen.push_back(candidates[index]);
    uncovered.erase(std::remove_if(uncovered.begin(), uncovered.end(), isInside), uncovered.end());
  }
  return chosen;
}

/// Shrinks each sphere, the least useful first, to the points that no other holds.
void shrink(std::vector<Sphere>& spheres, const std::vector<Vector3>& surface) {
  for (int i = count(spheres) - 1; i >= 0; --i) {
    const Sphere sphere = spheres[i];
    spheres.erase(spheres.begin() + i);
    double needed = 0.0;
    for (const Vector3& point : surface) {
      const auto holds = [&](const Sphere& other) { return contains(other, point); };
      if (holds(sphere) && std::none_of(spheres.begin(), spheres.end(), holds)) {
        needed = std::max(needed, (point - sphere.centre).norm() + 1e-9);
      }
    }
    if (needed > 0.0) spheres.insert(spheres.begin() + i, {sphere.centre, std::min(needed, sphere.radius)});
  }
}

}  // namespace

std::vector<Sphere> coverWithSpheres(const Tree& tree, int body, double overshoot) {
  std::vector<const Shape*> shapes;
  for (const Shape& shape : tree.shapes) {
    if (shape.frame.joint == body) shapes.push_back(&shape);
  }
  std::vector<Vector3> surface;
  std::vector<Sphere> candidates;
  for (const Shape* shape : shapes) {
    forEachGridPoint(*shape, overshoot, [&](const Vector3& local, bool isOnBoundary) {
      const SignedDistance distance = signedDistance(*shape, local);
      if (!isOnBoundary && distance.value > 0.0) return;
      const Vector3 point = shape->frame.placement * (isOnBoundary ? local - distance.value * distance.normal : local);
      const double depth = depthIn(shapes, point);
      if (!isOnBoundary) {
        candidates.push_back({point, depth + overshoot});
      } else if (depth < 1e-3) {
        surface.push_back(point);
      }
    });
  }
  // Corners that no inner sphere reaches get one of their own.
  std::vector<Sphere> spheres = chooseCover(candidates, surface);
  for (const Vector3& point : surface) {
    const auto holds = [&](const Sphere& sphere) { return contains(sphere, point); };
    if (std::none_of(spheres.begin(), spheres.end(), holds)) spheres.push_back({point, overshoot});
  }
  shrink(spheres, surface);
  return spheres;
}

}  // namespace ocs2_locomanip
