#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

struct Sphere {
  Vector3 centre;
  double radius;
};

/// Few spheres, in the body's frame, that enclose one body's shapes, but for 8 mm at corners, and stick out of it by at
/// most `overshoot`. Unlike a distance between polyhedra, a sphere's has a continuous gradient outside any convex
/// shape.
std::vector<Sphere> coverWithSpheres(const Tree& tree, int body, double overshoot);

}  // namespace ocs2_locomanip
