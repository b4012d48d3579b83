#pragma once

#include <coal/mesh_loader/loader.h>

#include <memory>
#include <string>

namespace ocs2_locomanip {

/// Reads each mesh and builds its convex hull once in a process, however many links and models share it. A flat mesh
/// becomes a thin solid.
class HullLoader : public coal::MeshLoader {
 public:
  /// @throws std::invalid_argument, naming the file, if it holds no usable mesh.
  coal::BVHModelPtr_t load(const std::string& filename, const coal::Vec3s& scale) override;
};

/// The hull of a mesh that a HullLoader has read; a primitive as it is.
std::shared_ptr<coal::CollisionGeometry> solidOf(std::shared_ptr<coal::CollisionGeometry> geometry);

}  // namespace ocs2_locomanip
