#include "ocs2_locomanip/model/hull.hpp"

#include <coal/BVH/BVH_model.h>
#include <coal/mesh_loader/assimp.h>
#include <coal/shape/geometric_shapes.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <filesystem>
#include <map>
#include <mutex>
#include <stdexcept>
#include <tuple>

#include "hull_loader.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFlatMesh = 1e-5;    // m: thinner than this, Qhull may find no volume, and coal then crashes
constexpr double kThinSolid = 0.002;  // m
constexpr double kLargestMesh = 1e5;  // m
constexpr int kMostKnownHulls = 4096;

/// The points, doubled along each direction in which they have no extent.
std::vector<Vector3> thickened(std::vector<Vector3> points) {
  const Eigen::Matrix3Xd cloud = Eigen::Map<const Eigen::Matrix3Xd>(points[0].data(), 3, count(points));
  const Eigen::Matrix3Xd centred = cloud.colwise() - cloud.rowwise().mean();
  const Matrix3 axes = Eigen::SelfAdjointEigenSolver<Matrix3>(centred * centred.transpose()).eigenvectors();
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::RowVectorXd along = axes.col(axis).transpose() * centred;
    if (along.maxCoeff() - along.minCoeff() > kFlatMesh) continue;
    for (int i = 0, before = count(points); i < before; ++i) {
      points[i] -= kThinSolid / 2 * axes.col(axis);
      points.push_back(points[i] + kThinSolid * axes.col(axis));
    }
  }
  return points;
}

/// Its hull, on a stand-in of one triangle: coal's own loader spends most of its time on a tree that nothing would use.
coal::BVHModelPtr_t readHull(const std::string& filename, const coal::Vec3s& scale) {
  const std::invalid_argument unusable(filename + " holds no usable mesh; export it again as STL, OBJ or DAE");
  try {
    coal::internal::Loader file;
    file.load(filename);
    coal::internal::TriangleAndVertices content;
    coal::internal::buildMesh(scale, file.scene, 0, content);
    const auto isSane = [](const Vector3& corner) { return corner.norm() < kLargestMesh; };
    if (content.triangles_.empty() || !std::all_of(content.vertices_.begin(), content.vertices_.end(), isSane))
      throw unusable;
    auto points = std::make_shared<std::vector<Vector3>>(thickened(std::move(content.vertices_)));
    auto mesh = std::make_shared<coal::BVHModel<coal::OBBRSS>>();
    mesh->beginModel(1, 3);
    mesh->addTriangle(Vector3::UnitX(), Vector3::UnitY(), Vector3::UnitZ());
    mesh->endModel();
    mesh->convex.reset(coal::ConvexBase::convexHull(points, count(*points), true, "Qt"));
    mesh->convex->computeLocalAABB();
    return mesh;
  } catch (const std::exception&) {
    throw unusable;
  }
}

}  // namespace

coal::BVHModelPtr_t HullLoader::load(const std::string& filename, const coal::Vec3s& scale) {
  using Key = std::tuple<std::string, std::filesystem::file_time_type, std::uintmax_t, double, double, double>;
  static std::mutex mutex;
  static std::map<Key, coal::BVHModelPtr_t> known;
  std::error_code error;  // a file that is missing fails when it is read
  const Key key{filename,
                std::filesystem::last_write_time(filename, error),
                std::filesystem::file_size(filename, error),
                scale.x(),
                scale.y(),
                scale.z()};
  const std::lock_guard lock(mutex);
  if (const auto found = known.find(key); found != known.end()) return found->second;
  if (count(known) >= kMostKnownHulls) known.clear();
  return known.emplace(key, readHull(filename, scale)).first->second;
}

std::shared_ptr<coal::CollisionGeometry> solidOf(std::shared_ptr<coal::CollisionGeometry> geometry) {
  if (const auto mesh = std::dynamic_pointer_cast<coal::BVHModelBase>(geometry)) return mesh->convex;
  geometry->computeLocalAABB();
  return geometry;
}

Matrix hullVertices(const Shape& shape) {
  const auto hull = std::dynamic_pointer_cast<coal::ConvexBase>(shape.geometry);
  Matrix vertices(hull ? hull->num_points : 0, 3);
  for (int i = 0; i < vertices.rows(); ++i) vertices.row(i) = (*hull->points)[i];
  return vertices;
}

}  // namespace ocs2_locomanip
