#pragma once

#include "ocs2_locomanip/model/ball_joint_gap.hpp"
#include "ocs2_locomanip/model/kinematics.hpp"
#include "ocs2_locomanip/model/sphere_cover.hpp"

namespace ocs2_locomanip {

class Model;

/// The planner's simplified geometry: spheres around the robot's bodies, in clusters for culling, against the true
/// shapes of the object and the world.
struct CollisionModel {
  static constexpr double kOvershoot = 0.025;  ///< m, of the spheres beyond the true shapes
  static constexpr double kRange = 0.06;       ///< m: pairs further apart are not reported
  static constexpr double kSelfRange = 0.03;
  static constexpr int kClusterSize = 8;

  struct RobotSphere : Sphere {
    int tipOf = -1;  ///< the limb whose contact point is so near that this sphere may overlap what the limb touches
    bool isShin = false;  ///< above a foot, so it may overlap the floor only: it could pass right through a door
  };
  struct Cluster {
    int body, first, last;  ///< spheres [first, last)
    Sphere bounds;
  };
  struct ClusterPair {
    int first, second;
    /// Between the centres of the second's spheres (rows) and the first's; zero for pairs that do not count.
    Eigen::Array<float, kClusterSize, kClusterSize> squaredRange;
  };

  CollisionModel() = default;
  /// Takes the robot's part from `sameRobot`, if there is one.
  explicit CollisionModel(const Model& model, const CollisionModel* sameRobot = nullptr);

  double clearance = 0.0;  ///< m more that the robot prefers to keep from the world and the object

  std::vector<RobotSphere> spheres;
  std::vector<Cluster> clusters;
  std::vector<ClusterPair> selfPairs;
  /// For vector instructions. Per cluster, its spheres' x, y, z and radius; a short one repeats its last.
  std::vector<Eigen::Array<float, kClusterSize, 4>> packedSpheres;
  /// Between the centres of a cluster (row) and a later one (column), beyond which no pair of their spheres counts.
  Eigen::ArrayXXf squaredClusterRange;
  std::vector<BallJointGap> ballJoints;  ///< at the roots of the limbs of a robot on soles
  /// For each arm, the outermost points of its hand, in its tip's frame: what meets a surface first as the hand tilts.
  std::vector<std::vector<Vector3>> fingertips;
  std::vector<std::pair<int, int>> objectWorldPairs;  ///< shapes that do not touch by design
  std::vector<bool> isStep;  ///< per shape of the world; the robot meets these as it does the floor
};

/// One limb's entry of CollisionModel::fingertips.
std::vector<Vector3> findFingertips(const Tree& robot, const Frame& tip);

/// Two things within range of each other.
struct Proximity {
  enum class Kind { kRobotWorld, kRobotFloor, kRobotObject, kRobotRobot, kObjectWorld };

  Kind kind;
  int firstBody, secondBody;
  double distance;
  Vector3 point, normal;  ///< moving the first body's `point` along `normal` increases the distance
};

/// Finds what is near. Holds scratch memory, so each thread has its own.
class ProximityQuery {
 public:
  explicit ProximityQuery(const Model& model);

  /// `touchedBodies` gives, per limb, the object's body that its tip may overlap, or kUntouched.
  const std::vector<Proximity>& find(const Kinematics& robot, const Kinematics& object,
                                     const std::vector<int>& touchedBodies);
  /// The same for the last bodies of some limbs, against the object and the world only.
  const std::vector<Proximity>& findNearTips(const Kinematics& robot, const Kinematics& object,
                                             const std::vector<int>& touchedBodies, const std::vector<int>& limbs);
  static constexpr int kUntouched = -2;

 private:
  void placeSpheres(const Kinematics& robot);
  Vector3 sphereCentre(int body, int sphere) const;
  void findNearShapes(const Kinematics& object, const std::vector<int>& touchedBodies);
  void findNearShape(const Shape& shape, const Pose& pose, Proximity::Kind kind, const std::vector<int>& touchedBodies);
  void findNearFloor();
  void findNearSelf();
  void findNearPair(const CollisionModel::ClusterPair& pair);
  void findObjectNearWorld();

  const Model* model_;
  const Kinematics* robot_ = nullptr;  ///< of this query
  std::vector<int> clusters_;          ///< those in this query
  Vector3 middle_, halfSize_;          ///< of the box around their spheres, from the base
  // Culling is in single precision, in the world's axes and from the base. Both follow `clusters_`.
  std::vector<Eigen::Array<float, CollisionModel::kClusterSize, 4>> spheres_;  ///< x, y, z and radius
  std::vector<Eigen::Array<float, CollisionModel::kClusterSize, 4>> bounds_;   ///< likewise, of eight clusters
  std::vector<Pose> objectPoses_;
  std::vector<Proximity> found_;
};

}  // namespace ocs2_locomanip
