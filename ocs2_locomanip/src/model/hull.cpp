#include "ocs2_locomanip/model/hull.hpp"

#include <coal/BVH/BVH_model.h>
#include <coal/shape/geometric_shapes.h>

#include <Eigen/Eigenvalues>
#include <stdexcept>

#include "hull_loader.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFlatMesh = 1e-5;    // m: thinner than this, Qhull may find no volume, and coal then crashes
constexpr double kThinSolid = 0.002;  // m
constexpr double kLargestMesh = 1e5;  // m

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

}  // namespace

coal::BVHModelPtr_t HullLoader::load(const std::string& filename, const coal::Vec3s& scale) {
  coal::BVHModelPtr_t& mesh = loaded_[{filename, scale.x(), scale.y(), scale.z()}];
  if (mesh) return mesh;
  const std::invalid_argument unusable(filename + " holds no usable mesh; export it again as STL, OBJ or DAE");
  try {
    mesh = MeshLoader::load(filename, scale);
  } catch (const std::exception&) {
    throw unusable;
  }
  if (!mesh->vertices || mesh->num_vertices == 0) throw unusable;
  const std::vector<Vector3> corners(mesh->vertices->begin(), mesh->vertices->begin() + mesh->num_vertices);
  for (const Vector3& corner : corners) {
    if (!(corner.norm() < kLargestMesh)) throw unusable;
  }
  auto points = std::make_shared<std::vector<Vector3>>(thickened(corners));
  try {
    mesh->convex.reset(coal::ConvexBase::convexHull(points, count(*points), true, "Qt"));
  } catch (const std::exception&) {
    throw unusable;
  }
  return mesh;
}

std::shared_ptr<coal::CollisionGeometry> solidOf(std::shared_ptr<coal::CollisionGeometry> geometry) {
  if (const auto mesh = std::dynamic_pointer_cast<coal::BVHModelBase>(geometry)) geometry = mesh->convex;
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
