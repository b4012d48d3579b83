#include "urdf_shapes.hpp"

#include <coal/BVH/BVH_model.h>
#include <coal/shape/geometric_shapes.h>
#include <urdf_parser/urdf_parser.h>

#include <map>
#include <pinocchio/parsers/utils.hpp>
#include <stdexcept>

#include "hull_loader.hpp"

namespace ocs2_locomanip {
namespace {

using Geometry = std::shared_ptr<coal::CollisionGeometry>;

pinocchio::SE3 toPlacement(const urdf::Pose& pose) {
  const urdf::Rotation& q = pose.rotation;
  return {Eigen::Quaterniond(q.w, q.x, q.y, q.z).matrix(),
          Eigen::Vector3d(pose.position.x, pose.position.y, pose.position.z)};
}

class Solids {
 public:
  explicit Solids(std::vector<std::string> packageDirs) : packageDirs_(std::move(packageDirs)) {
    for (const std::string& folder : pinocchio::rosPaths()) packageDirs_.push_back(folder);
  }

  Geometry of(const urdf::Geometry* given) {
    if (const auto* box = dynamic_cast<const urdf::Box*>(given)) {
      return solidOf(std::make_shared<coal::Box>(box->dim.x, box->dim.y, box->dim.z));
    }
    if (const auto* cylinder = dynamic_cast<const urdf::Cylinder*>(given)) {
      return solidOf(std::make_shared<coal::Cylinder>(cylinder->radius, cylinder->length));
    }
    if (const auto* sphere = dynamic_cast<const urdf::Sphere*>(given)) {
      return solidOf(std::make_shared<coal::Sphere>(sphere->radius));
    }
    const auto* mesh = dynamic_cast<const urdf::Mesh*>(given);
    if (mesh == nullptr) throw std::invalid_argument("a collision shape is no box, cylinder, sphere or mesh");
    const urdf::Vector3& scale = mesh->scale;
    Geometry& hull = hulls_[{mesh->filename, scale.x, scale.y, scale.z}];
    if (!hull) {
      const std::string path = pinocchio::retrieveResourcePath(mesh->filename, packageDirs_);
      if (path.empty()) throw std::invalid_argument("Mesh " + mesh->filename + " could not be found.");
      hull = solidOf(loader_.load(path, {scale.x, scale.y, scale.z}));
    }
    return hull;
  }

 private:
  std::vector<std::string> packageDirs_;
  HullLoader loader_;
  std::map<std::tuple<std::string, double, double, double>, Geometry> hulls_;
};

}  // namespace

std::vector<UrdfShape> readShapes(const pinocchio::Model& model, const std::string& urdf,
                                  std::vector<std::string> packageDirs) {
  const urdf::ModelInterfaceSharedPtr tree = urdf::parseURDF(urdf);
  if (!tree) throw std::invalid_argument("it is no valid URDF");
  std::map<std::string, const pinocchio::Frame*> frames;
  for (const pinocchio::Frame& frame : model.frames) {
    if (frame.type == pinocchio::BODY) frames[frame.name] = &frame;
  }
  Solids solids(std::move(packageDirs));
  std::vector<UrdfShape> shapes;
  for (std::vector<urdf::LinkConstSharedPtr> pending{tree->getRoot()}; !pending.empty();) {
    const urdf::LinkConstSharedPtr link = pending.back();
    pending.pop_back();
    pending.insert(pending.end(), link->child_links.rbegin(), link->child_links.rend());
    for (const urdf::CollisionSharedPtr& collision : link->collision_array) {
      const pinocchio::Frame& frame = *frames.at(link->name);
      shapes.push_back({link->name, frame.parentJoint, frame.placement * toPlacement(collision->origin),
                        solids.of(collision->geometry.get())});
    }
  }
  return shapes;
}

}  // namespace ocs2_locomanip
