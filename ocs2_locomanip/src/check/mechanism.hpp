#pragma once

#include <Eigen/Geometry>
#include <memory>
#include <string>
#include <vector>

#include "ocs2_locomanip/types.hpp"

namespace coal {
class CollisionGeometry;
}

namespace ocs2_locomanip {

using Isometry = Eigen::Isometry3d;
/// The pose of each of a mechanism's bodies in the world.
using BodyPoses = std::vector<Isometry>;

/// A convex collision shape. A mesh counts as its hull.
struct Solid {
  std::string link;
  int body = 0;
  Isometry placement = Isometry::Identity();  ///< in the body's frame
  Eigen::AlignedBox3d bounds;                 ///< in its own frame
  std::shared_ptr<coal::CollisionGeometry> geometry;
};

/// Negative by the depth of an overlap.
double signedDistance(const Solid& a, const Isometry& poseA, const Solid& b, const Isometry& poseB);
double distanceToPoint(const Solid& solid, const Isometry& pose, const Vector3& point);
double lowestPoint(const Solid& solid, const Isometry& pose);

/// A URDF as Pinocchio reads it. Body 0 is the world, and every movable joint, locked or not, carries one more.
/// Vectors of `positions`, `velocities` and efforts follow joints(); a `configuration` is opaque.
class Mechanism {
 public:
  struct Source {
    std::string label;  ///< for messages
    std::string urdf;
    bool floating = false;
    std::vector<std::string> joints;  ///< every movable one
  };
  struct Joint {
    std::string name;
    double lower = -kInfinity, upper = kInfinity, maxSpeed = kInfinity, maxEffort = kInfinity;
  };
  struct Link {
    std::string name;
    int body = 0;
    Isometry placement = Isometry::Identity();

    Isometry pose(const BodyPoses& bodies) const { return bodies[body] * placement; }
  };

  /// @throws std::invalid_argument if the URDF is broken or has other joints.
  explicit Mechanism(Source source);
  ~Mechanism();
  /// @throws std::invalid_argument if a mesh cannot be read.
  void loadSolids(const std::vector<std::string>& packageDirs);
  /// In place of loading them, from a mechanism of the same URDF.
  void shareSolids(const Mechanism& other) { solids_ = other.solids_; }

  const std::vector<Joint>& joints() const { return joints_; }
  const std::vector<Link>& links() const { return links_; }
  const std::vector<Solid>& solids() const { return solids_; }
  /// @throws std::invalid_argument for an unknown name.
  const Link& link(const std::string& name) const;
  int bodyCount() const;
  int parent(int body) const;
  double mass() const;

  /// `base` is ignored unless the mechanism floats.
  Vector configuration(const Vector& positions, const Isometry& base = Isometry::Identity()) const;
  Vector halfway(const Vector& from, const Vector& to) const;

  BodyPoses bodyPoses(const Vector& configuration);
  Vector3 centreOfMass(const Vector& configuration);
  /// Linear, and angular about the centre of mass, midway through a steady move between two configurations.
  Vector6 momentum(const Vector& from, const Vector& to, double duration);
  /// What the joints must supply to carry the weight.
  Vector gravityEffort(const Vector& configuration);
  /// What the joints must supply to accelerate, without gravity. For a fixed base.
  Vector inertialEffort(const Vector& configuration, const Vector& velocities, const Vector& accelerations);
  /// From joint velocities to the velocity of a world point that rides on `body`, then the angular one; world axes.
  Eigen::Matrix<double, 6, Eigen::Dynamic> jacobian(const BodyPoses& bodies, int body, const Vector3& point) const;

 private:
  struct Pinocchio;

  void readJoints();

  Source source_;
  std::unique_ptr<Pinocchio> pinocchio_;
  std::vector<Joint> joints_;
  std::vector<Link> links_;
  std::vector<Solid> solids_;
};

}  // namespace ocs2_locomanip
