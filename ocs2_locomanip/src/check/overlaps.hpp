#pragma once

#include <set>
#include <utility>

#include "replay.hpp"

namespace ocs2_locomanip {

/// Finds the solids of a scene that overlap. Boxes around whole bodies, then around single solids, spare most
/// pairs the exact distance.
class OverlapFinder {
 public:
  enum class Owner { kRobot, kObject, kWorld, kFloor };

  struct Overlap {
    const Solid *first, *second;  ///< `second` is null for the floor
    Owner firstOwner, secondOwner;
    double depth;
  };

  explicit OverlapFinder(const SceneMechanics& mechanics);

  /// Among the robot's bodies that no joint links directly, of the robot with everything else, and of the object
  /// with the world. `firstOwner` never comes after `secondOwner` in the order of Owner.
  std::vector<Overlap> find(const BodyPoses& robot, const BodyPoses& object);
  /// Leaves this pair of solids out of later searches.
  void excuse(const Overlap& overlap) { excused_.emplace(overlap.first, overlap.second); }

 private:
  using Box = Eigen::AlignedBox3d;

  struct PlacedSolid {
    const Solid* solid;
    Isometry pose = Isometry::Identity();
    Box box = {};
  };

  /// Solids that move as one.
  struct Group {
    Owner owner;
    int body;
    std::vector<PlacedSolid> solids = {};
    Box localBox = {}, box = {};
    Isometry pose = Isometry::Identity();
    bool solidsPlaced = false;

    void add(const Solid& solid);
    void moveTo(const Isometry& bodyPose);
    const std::vector<PlacedSolid>& placedSolids();
  };

  static std::vector<Group> groupByBody(const Mechanism& mechanism, Owner owner);
  void compare(Group& a, Group& b, std::vector<Overlap>& found) const;
  static void compareWithFloor(Group& group, std::vector<Overlap>& found);

  std::vector<Group> robot_, object_, world_;
  std::vector<std::pair<int, int>> selfPairs_;
  std::set<std::pair<const Solid*, const Solid*>> excused_;
};

}  // namespace ocs2_locomanip
