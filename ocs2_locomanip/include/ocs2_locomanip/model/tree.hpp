#pragma once

#include <Eigen/Geometry>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "ocs2_locomanip/types.hpp"

namespace coal {
class CollisionGeometry;
}

namespace ocs2_locomanip {

struct Pose {
  Matrix3 rotation = Matrix3::Identity();
  Vector3 position = Vector3::Zero();

  Vector3 operator*(const Vector3& point) const { return rotation * point + position; }
  Pose operator*(const Pose& other) const { return {rotation * other.rotation, *this * other.position}; }
  Vector3 toLocal(const Vector3& point) const { return rotation.transpose() * (point - position); }
};

inline constexpr int kWorld = -1;
/// A floating base is six joints: x, y, z, yaw, pitch, roll.
inline constexpr int kBaseJoints = 6;
inline constexpr int kBaseBody = kBaseJoints - 1;

/// One degree of freedom, with the rigid body that it moves.
struct Joint {
  std::string name;
  int parent = kWorld;
  Pose placement;  ///< in the parent's frame, at position zero
  Vector3 axis = Vector3::UnitZ();
  bool prismatic = false;
  double lower = -kInfinity, upper = kInfinity, maxSpeed = kInfinity, maxEffort = kInfinity;
  double mass = 0.0;
  Vector3 centreOfMass = Vector3::Zero();
  Matrix3 inertia = Matrix3::Zero();  ///< about the centre of mass
  std::vector<int> chain;             ///< the joints from the root to this one, itself included
};

/// A frame fixed to a joint's body, or to the world.
struct Frame {
  int joint = kWorld;
  Pose placement;
};

/// A convex collision shape. A mesh counts as its hull.
struct Shape {
  enum class Kind { kBox, kCylinder, kSphere, kOther };

  std::string link;
  Frame frame;
  Kind kind = Kind::kOther;
  Vector3 centre = Vector3::Zero(), halfSize = Vector3::Zero();  ///< of its bounding box, in `frame`
  std::shared_ptr<coal::CollisionGeometry> geometry;
};

/// A URDF flattened to joints of one degree of freedom, parents first. Fixed and locked joints are merged away.
struct Tree {
  std::vector<Joint> joints;
  std::map<std::string, Frame> links;
  std::vector<Shape> shapes;

  int size() const { return count(joints); }
  /// @throws std::invalid_argument for an unknown name.
  const Frame& link(const std::string& name) const;
  /// Whether `joint` moves `body`.
  bool moves(int joint, int body) const {
    const size_t depth = joints[joint].chain.size();
    return body != kWorld && joints[body].chain.size() >= depth && joints[body].chain[depth - 1] == joint;
  }
};

struct TreeSource {
  std::string urdf;
  bool floating = false;
  std::vector<std::string> joints;
  std::map<std::string, double> lockedJoints;
  std::vector<std::string> packageDirs;
  bool withShapes = true;  ///< without them no mesh file is read
};

/// @throws std::invalid_argument if the URDF is broken or disagrees with the joint lists.
Tree loadTree(const TreeSource& source);

}  // namespace ocs2_locomanip
