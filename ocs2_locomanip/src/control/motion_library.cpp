#include "ocs2_locomanip/control/motion_library.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxRise = 0.03, kMaxTilt = 0.15;  // m, rad
constexpr double kRotationTolerance = 1e-3;
constexpr const char* kExtension = ".plan";

std::invalid_argument unknown(const std::string& what, const std::string& name, const std::vector<std::string>& known) {
  std::string list;
  for (const std::string& each : known) list += (list.empty() ? "" : ", ") + each;
  return std::invalid_argument("no " + what + " is named '" + name + "' (choose from: " + list + ")");
}

}  // namespace

MotionLibrary::MotionLibrary(const std::filesystem::path& folder) : folder_(folder) {
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().stem().string();
    if (entry.path().extension() == kExtension && name.front() != '.') names_.push_back(name);
  }
  if (error) throw std::invalid_argument(folder.string() + ": cannot read the folder: " + error.message());
  if (names_.empty()) throw std::invalid_argument(folder.string() + ": the folder holds no .plan file");
  std::sort(names_.begin(), names_.end());
}

std::filesystem::path MotionLibrary::file(const std::string& name) const {
  if (!std::binary_search(names_.begin(), names_.end(), name)) {
    throw unknown("plan in " + folder_.string(), name, names_);
  }
  return folder_ / (name + kExtension);
}

Motion place(Motion motion, const Vector3& placement) {
  const Pose origin = toPose(placement);
  const auto turn = [&](auto&& vectors) {
    for (int k = 0; k < vectors.rows(); ++k) {
      for (int i = 0; i < vectors.cols(); i += 3) {
        Eigen::Map<Vector3> vector(&vectors(k, i));
        vector = origin.rotation * vector;
      }
    }
  };
  turn(motion.momentum);
  turn(motion.wrenches);
  turn(motion.base.leftCols(3));
  motion.base.leftCols<3>().rowwise() += origin.position.transpose();
  motion.base.col(3).array() += placement.z();
  return motion;
}

Tree loadObjectJoints(const Scene& scene) {
  TreeSource source{scene.object.urdf, false, {}, {}, {}, false};
  for (const ObjectJoint& joint : scene.object.joints) source.joints.push_back(joint.name);
  return loadTree(source);
}

Pose keyFrame(const Scene& scene, const std::string& contact) {
  std::vector<std::string> names;
  for (const ObjectContact& each : scene.object.contacts) names.push_back(each.name);
  const auto index = std::find(names.begin(), names.end(), contact) - names.begin();
  if (index == count(names)) throw unknown("contact of the object", contact, names);
  const ObjectContact& key = scene.object.contacts[index];

  const Tree object = loadObjectJoints(scene);
  std::vector<double> start;
  for (const ObjectJoint& joint : scene.object.joints) start.push_back(joint.start);
  Kinematics kinematics(object);
  kinematics.update(start.data());
  return kinematics.pose(frameOnLink(object.link(key.link), key.position, key.axis, key.normal));
}

Vector3 align(const Scene& scene, const std::string& contact, const Pose& measured) {
  if (!measured.position.allFinite() || !measured.rotation.allFinite() ||
      !measured.rotation.isUnitary(kRotationTolerance) || measured.rotation.determinant() < 0.0) {
    throw std::invalid_argument("the measured key frame needs a finite position and a true rotation");
  }
  const Pose planned = keyFrame(scene, contact);
  const double rise = measured.position.z() - planned.position.z();
  if (std::abs(rise) > kMaxRise) {
    throw std::invalid_argument("'" + contact + "' was measured at a height of " +
                                std::to_string(measured.position.z()) + " m, but the plan has it at " +
                                std::to_string(planned.position.z()) + " m");
  }
  const Matrix3 turn = measured.rotation * planned.rotation.transpose();
  if (turn(2, 2) < std::cos(kMaxTilt)) {
    throw std::invalid_argument("'" + contact + "' was measured at another tilt than the plan's: its x axis must lie " +
                                "along the contact's axis, and its z axis along the normal");
  }
  const double yaw = std::atan2(turn(1, 0) - turn(0, 1), turn(0, 0) + turn(1, 1));
  const Vector3 origin = measured.position - toPose({0.0, 0.0, yaw}) * planned.position;
  return {origin.x(), origin.y(), yaw};
}

}  // namespace ocs2_locomanip
