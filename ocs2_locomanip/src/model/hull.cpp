#include "ocs2_locomanip/model/hull.hpp"

#include <coal/shape/geometric_shapes.h>

namespace ocs2_locomanip {

Matrix hullVertices(const Shape& shape) {
  const auto hull = std::dynamic_pointer_cast<coal::ConvexBase>(shape.geometry);
  Matrix vertices(hull ? hull->num_points : 0, 3);
  for (int i = 0; i < vertices.rows(); ++i) vertices.row(i) = (*hull->points)[i];
  return vertices;
}

}  // namespace ocs2_locomanip
