#include "overlaps.hpp"

#include <algorithm>

namespace ocs2_locomanip {
namespace {

Eigen::AlignedBox3d boxAround(const Eigen::AlignedBox3d& box, const Isometry& pose) {
  const Vector3 centre = pose * box.center(), half = pose.linear().cwiseAbs() * box.sizes() / 2;
  return {centre - half, centre + half};
}

/// Whether a face of either solid's own bounding box separates the two.
bool boundsApart(const Solid& a, const Isometry& poseA, const Solid& b, const Isometry& poseB) {
  const Isometry bInA = poseA.inverse() * poseB;
  return !a.bounds.intersects(boxAround(b.bounds, bInA)) || !b.bounds.intersects(boxAround(a.bounds, bInA.inverse()));
}

}  // namespace

void OverlapFinder::Group::add(const Solid& solid) {
  solids.push_back({&solid});
  localBox.extend(boxAround(solid.bounds, solid.placement));
}

void OverlapFinder::Group::moveTo(const Isometry& bodyPose) {
  pose = bodyPose;
  box = boxAround(localBox, pose);
  solidsPlaced = false;
}

const std::vector<OverlapFinder::PlacedSolid>& OverlapFinder::Group::placedSolids() {
  if (std::exchange(solidsPlaced, true)) return solids;
  for (PlacedSolid& placed : solids) {
    placed.pose = pose * placed.solid->placement;
    placed.box = boxAround(placed.solid->bounds, placed.pose);
  }
  return solids;
}

std::vector<OverlapFinder::Group> OverlapFinder::groupByBody(const Mechanism& mechanism, Owner owner) {
  std::vector<Group> groups;
  for (int body = 0; body < mechanism.bodyCount(); ++body) {
    Group group{owner, body};
    for (const Solid& solid : mechanism.solids()) {
      if (solid.body == body) group.add(solid);
    }
    if (!group.solids.empty()) groups.push_back(std::move(group));
  }
  return groups;
}

OverlapFinder::OverlapFinder(const SceneMechanics& mechanics)
    : robot_(groupByBody(mechanics.robot, Owner::kRobot)), object_(groupByBody(mechanics.object, Owner::kObject)) {
  // Obstacles lie far apart, so each is a group of its own.
  for (const Solid& solid : mechanics.world.solids()) {
    Group& group = world_.emplace_back(Group{Owner::kWorld, 0});
    group.add(solid);
    group.moveTo(Isometry::Identity());
  }
  for (int b = 0; b < count(robot_) && mechanics.scene.rules.selfCollision; ++b) {
    for (int a = 0; a < b; ++a) {
      if (mechanics.robot.parent(robot_[b].body) != robot_[a].body) selfPairs_.emplace_back(a, b);
    }
  }
}

std::vector<OverlapFinder::Overlap> OverlapFinder::find(const BodyPoses& robot, const BodyPoses& object) {
  std::vector<Overlap> found;
  Box wholeRobot;
  for (Group& part : robot_) {
    part.moveTo(robot[part.body]);
    wholeRobot.extend(part.box);
    compareWithFloor(part, found);
  }
  for (const auto& [a, b] : selfPairs_) compare(robot_[a], robot_[b], found);

  const auto compareWithRobot = [&](Group& other) {
    if (!wholeRobot.intersects(other.box)) return;
    for (Group& part : robot_) compare(part, other, found);
  };
  for (Group& part : object_) {
    part.moveTo(object[part.body]);
    compareWithRobot(part);
  }
  for (Group& obstacle : world_) {
    compareWithRobot(obstacle);
    for (Group& part : object_) compare(part, obstacle, found);
  }
  return found;
}

void OverlapFinder::compare(Group& a, Group& b, std::vector<Overlap>& found) const {
  if (!a.box.intersects(b.box)) return;
  for (const PlacedSolid& one : a.placedSolids()) {
    if (!one.box.intersects(b.box)) continue;
    for (const PlacedSolid& other : b.placedSolids()) {
      if (!one.box.intersects(other.box) || excused_.count({one.solid, other.solid}) > 0) continue;
      if (boundsApart(*one.solid, one.pose, *other.solid, other.pose)) continue;
      const double depth = -signedDistance(*one.solid, one.pose, *other.solid, other.pose);
      if (depth > 0.0) found.push_back({one.solid, other.solid, a.owner, b.owner, depth});
    }
  }
}

void OverlapFinder::compareWithFloor(Group& group, std::vector<Overlap>& found) {
  if (group.box.min().z() >= 0.0) return;
  for (const PlacedSolid& placed : group.placedSolids()) {
    if (placed.box.min().z() >= 0.0) continue;
    const double depth = -lowestPoint(*placed.solid, placed.pose);
    if (depth > 0.0) found.push_back({placed.solid, nullptr, group.owner, Owner::kFloor, depth});
  }
}

}  // namespace ocs2_locomanip
