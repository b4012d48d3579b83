#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

/// The corners of a mesh's convex hull, a row each, in the shape's frame. A primitive has none.
Matrix hullVertices(const Shape& shape);

}  // namespace ocs2_locomanip
