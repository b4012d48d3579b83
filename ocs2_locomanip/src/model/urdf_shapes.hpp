#pragma once

#include <coal/collision_object.h>

#include <memory>
#include <pinocchio/multibody.hpp>
#include <string>
#include <vector>

namespace ocs2_locomanip {

struct UrdfShape {
  std::string link;
  pinocchio::JointIndex joint;
  pinocchio::SE3 placement;                           ///< in that joint's frame
  std::shared_ptr<coal::CollisionGeometry> geometry;  ///< a primitive or a mesh's hull, with its local bounds
};

/// The collision shapes of the URDF from which `model` was built, depth first. Pinocchio's `buildGeom` gives the same,
/// but copies a table of all pairs for each shape that it adds, which takes seconds for two thousand.
std::vector<UrdfShape> readShapes(const pinocchio::Model& model, const std::string& urdf,
                                  std::vector<std::string> packageDirs);

}  // namespace ocs2_locomanip
