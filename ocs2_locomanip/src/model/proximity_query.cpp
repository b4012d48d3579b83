#include <algorithm>
#include <numeric>

#include "../vectorised.hpp"
#include "ocs2_locomanip/model/collision_model.hpp"
#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/model.hpp"
#include "triple.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRange = CollisionModel::kRange;

constexpr int kLanes = CollisionModel::kClusterSize;

/// One number for each sphere of a cluster, or for each of as many clusters.
using Floats = float __attribute__((vector_size(kLanes * sizeof(float)), aligned(alignof(float)), may_alias));
using Flags = int __attribute__((vector_size(sizeof(Floats))));

template <typename Array>
const Floats& column(const Array& array, int index) {
  return *reinterpret_cast<const Floats*>(&array(0, index));
}

bool isAny(const Flags& flags) {
  using Pairs = long long __attribute__((vector_size(sizeof(Flags))));
  const auto pairs = reinterpret_cast<Pairs>(flags);
  return (pairs[0] | pairs[1] | pairs[2] | pairs[3]) != 0;
}

/// Flags the points whose squared distance from (x, y, z) is below their own range's.
void flagWithin(const Floats (&points)[3], float x, float y, float z, const Floats& squaredRanges, Flags& flags) {
  const Floats dx = points[0] - x, dy = points[1] - y, dz = points[2] - z;
  flags |= dx * dx + dy * dy + dz * dz < squaredRanges;
}

/// A shape's bounding box in the world's axes.
Eigen::AlignedBox3d boxAround(const Shape& shape, const Pose& pose, double margin) {
  const Vector3 centre = pose * shape.centre, half = (pose.rotation.cwiseAbs() * shape.halfSize).array() + margin;
  return {centre - half, centre + half};
}

/// A hand on a lever is as near to the door as one on a fixed handle.
bool carries(const Tree& object, int body, int touched) {
  return body != kWorld && touched != ProximityQuery::kUntouched && object.moves(body, touched);
}

}  // namespace

ProximityQuery::ProximityQuery(const Model& model)
    : model_(&model),
      sphereCentres_(model.collision.spheres.size()),
      clusterCentres_(model.collision.clusters.size()),
      packedCentres_(clusterCentres_.size(), decltype(packedCentres_)::value_type::Zero()),
      objectPoses_(model.object.shapes.size()) {
  clusters_.reserve(clusterCentres_.size());
  found_.reserve(8 * sphereCentres_.size());
}

LOCOMANIP_VECTORISED const std::vector<Proximity>& ProximityQuery::find(const Kinematics& robot,
                                                                        const Kinematics& object,
                                                                        const std::vector<int>& touchedBodies) {
  clusters_.resize(clusterCentres_.size());
  std::iota(clusters_.begin(), clusters_.end(), 0);
  placeSpheres(robot);
  findNearShapes(object, touchedBodies);
  findNearFloor();
  findNearSelf();
  findObjectNearWorld();
  return found_;
}

LOCOMANIP_VECTORISED const std::vector<Proximity>& ProximityQuery::findNearTips(const Kinematics& robot,
                                                                                const Kinematics& object,
                                                                                const std::vector<int>& touchedBodies,
                                                                                const std::vector<int>& limbs) {
  clusters_.clear();
  for (int c = 0; c < count(clusterCentres_); ++c) {
    const auto isTipOf = [&](int limb) { return model_->tips[limb].joint == model_->collision.clusters[c].body; };
    if (std::any_of(limbs.begin(), limbs.end(), isTipOf)) clusters_.push_back(c);
  }
  placeSpheres(robot);
  findNearShapes(object, touchedBodies);
  return found_;
}

void ProximityQuery::findNearShapes(const Kinematics& object, const std::vector<int>& touchedBodies) {
  const CollisionModel& collision = model_->collision;
  found_.clear();
  Eigen::AlignedBox3d robot;
  for (int c : clusters_) {
    const double radius = collision.clusters[c].bounds.radius;
    robot.min() = robot.min().array().min(clusterCentres_[c].array() - radius);
    robot.max() = robot.max().array().max(clusterCentres_[c].array() + radius);
  }
  const int obstacles = count(model_->world.shapes);
  for (int i = 0; i < count(objectPoses_); ++i) objectPoses_[i] = object.pose(model_->object.shapes[i].frame);
  for (int i = 0; i < obstacles + count(objectPoses_); ++i) {
    const bool isObject = i >= obstacles;
    const Shape& shape = isObject ? model_->object.shapes[i - obstacles] : model_->world.shapes[i];
    const Pose& pose = isObject ? objectPoses_[i - obstacles] : shape.frame.placement;
    if (!robot.intersects(boxAround(shape, pose, kRange + collision.clearance))) continue;
    const auto kind = isObject              ? Proximity::Kind::kRobotObject
                      : collision.isStep[i] ? Proximity::Kind::kRobotFloor
                                            : Proximity::Kind::kRobotWorld;
    findNearShape(shape, pose, kind, touchedBodies);
  }
}

void ProximityQuery::placeSpheres(const Kinematics& robot) {
  const CollisionModel& collision = model_->collision;
  robotBounds_.centre = robot.pose(kBaseBody).position;
  const Triple base(robotBounds_.centre);
  for (int c : clusters_) {
    const CollisionModel::Cluster& cluster = collision.clusters[c];
    const Rigid pose(robot.pose(cluster.body));
    (pose * cluster.bounds.centre).storeIn(clusterCentres_[c]);
    for (int i = cluster.first; i < cluster.last; ++i) {
      const Triple centre = pose * collision.spheres[i].centre, fromBase = centre - base;
      centre.storeIn(sphereCentres_[i]);
      packedCentres_[c].row(i - cluster.first) << float(fromBase.x), float(fromBase.y), float(fromBase.z);
    }
  }
}

void ProximityQuery::findNearShape(const Shape& shape, const Pose& pose, Proximity::Kind kind,
                                   const std::vector<int>& touchedBodies) {
  const CollisionModel& collision = model_->collision;
  const bool isGround = kind == Proximity::Kind::kRobotFloor;
  const double range = isGround ? CollisionModel::kSelfRange : kRange + collision.clearance;
  const Rigid frame(pose);
  const Triple middle = frame * shape.centre, half(shape.halfSize);
  // The distance to the shape's bounding box is a lower bound.
  const auto mayBeNear = [&](const Vector3& centre, double radius) {
    const Triple local = frame.turnedBack(Triple(centre) - middle);
    const auto beyond = [](double offset, double edge) { return std::abs(offset) - std::min(std::abs(offset), edge); };
    const Triple outside{beyond(local.x, half.x), beyond(local.y, half.y), beyond(local.z, half.z)};
    return outside.dot(outside) < (radius + range) * (radius + range);
  };
  for (int c : clusters_) {
    const CollisionModel::Cluster& cluster = collision.clusters[c];
    if (!mayBeNear(clusterCentres_[c], cluster.bounds.radius)) continue;
    for (int i = cluster.first; i < cluster.last; ++i) {
      const CollisionModel::RobotSphere& sphere = collision.spheres[i];
      if (!mayBeNear(sphereCentres_[i], sphere.radius)) continue;
      if (kind == Proximity::Kind::kRobotObject && sphere.tipOf >= 0 && !sphere.isShin &&
          carries(model_->object, shape.frame.joint, touchedBodies[sphere.tipOf])) {
        continue;
      }
      if (isGround && sphere.tipOf >= 0 && model_->limb(sphere.tipOf).foot) continue;
      const SignedDistance distance = signedDistance(shape, pose.toLocal(sphereCentres_[i]));
      if (distance.value - sphere.radius >= range) continue;
      found_.push_back({kind, cluster.body, shape.frame.joint, distance.value - sphere.radius, sphereCentres_[i],
                        pose.rotation * distance.normal});
    }
  }
}

void ProximityQuery::findNearFloor() {
  const CollisionModel& collision = model_->collision;
  for (int c : clusters_) {
    const CollisionModel::Cluster& cluster = collision.clusters[c];
    if (clusterCentres_[c].z() - cluster.bounds.radius >= CollisionModel::kSelfRange) continue;
    for (int i = cluster.first; i < cluster.last; ++i) {
      const CollisionModel::RobotSphere& sphere = collision.spheres[i];
      const double height = sphereCentres_[i].z() - sphere.radius;
      if (height >= CollisionModel::kSelfRange || (sphere.tipOf >= 0 && model_->limb(sphere.tipOf).foot)) continue;
      found_.push_back(
          {Proximity::Kind::kRobotFloor, cluster.body, kWorld, height, sphereCentres_[i], Vector3::UnitZ()});
    }
  }
}

// Eight clusters at a time are held against each later one, and then eight spheres against each of its spheres.
void ProximityQuery::findNearSelf() {
  const CollisionModel& collision = model_->collision;
  const auto compare = [&](const CollisionModel::ClusterPair& pair) {
    const CollisionModel::Cluster &a = collision.clusters[pair.first], &b = collision.clusters[pair.second];
    const auto &own = packedCentres_[pair.first], &packed = packedCentres_[pair.second];
    const Floats others[3] = {column(packed, 0), column(packed, 1), column(packed, 2)};
    const auto flagNear = [&](int i, Flags& near) {
      flagWithin(others, own(i, 0), own(i, 1), own(i, 2), column(pair.squaredRange, i), near);
    };
    Flags any = {};
    for (int i = 0; i < kLanes; ++i) flagNear(i, any);
    if (!isAny(any)) return;
    for (int i = 0; i < a.last - a.first; ++i) {
      Flags near = {};
      flagNear(i, near);
      for (int j = 0; j < b.last - b.first; ++j) {
        if (near[j] == 0) continue;
        const Vector3 &centre = sphereCentres_[a.first + i], apart = centre - sphereCentres_[b.first + j];
        const double distance = apart.norm() - std::sqrt(pair.squaredRange(j, i)) + CollisionModel::kSelfRange;
        found_.push_back({Proximity::Kind::kRobotRobot, a.body, b.body, distance, centre, apart.normalized()});
      }
    }
  };

  constexpr double kRounding = 1e-4;  // m
  const int clusters = collision.selfPairs.empty() ? 0 : count(collision.clusters);
  const Triple base(robotBounds_.centre);
  for (int first = 0; first < clusters; first += kLanes) {
    Floats centres[3] = {}, reaches = {};
    Flags bodies = {};
    for (int lane = 0; lane < kLanes; ++lane) {
      const int c = std::min(first + lane, clusters - 1);
      for (int axis = 0; axis < 3; ++axis)
        centres[axis][lane] = float((clusterCentres_[c] - robotBounds_.centre)[axis]);
      reaches[lane] = float(collision.clusters[c].bounds.radius + CollisionModel::kSelfRange + kRounding);
      bodies[lane] = collision.clusters[c].body;
    }
    for (int second = first + 1; second < clusters; ++second) {
      const CollisionModel::Cluster& cluster = collision.clusters[second];
      const Triple centre = Triple(clusterCentres_[second]) - base;
      const Floats ranges = reaches + float(cluster.bounds.radius);
      Flags near = {};
      flagWithin(centres, float(centre.x), float(centre.y), float(centre.z), ranges * ranges, near);
      near &= (bodies < cluster.body) & (bodies != model_->robot.joints[cluster.body].parent);
      if (!isAny(near)) continue;
      unsigned lanes = 0;
      for (int lane = 0; lane < kLanes; ++lane) lanes |= near[lane] & 1U << lane;
      for (; lanes != 0; lanes &= lanes - 1) {
        compare(collision.selfPairs[second * (second - 1) / 2 + first + __builtin_ctz(lanes)]);
      }
    }
  }
}

void ProximityQuery::findObjectNearWorld() {
  for (const auto& [i, j] : model_->collision.objectWorldPairs) {
    const Shape &moving = model_->object.shapes[i], &fixed = model_->world.shapes[j];
    const Rigid frame(fixed.frame.placement);
    const Triple centre = frame.turnedBack(Rigid(objectPoses_[i]) * moving.centre - frame * fixed.centre);
    const double gap = std::max({std::abs(centre.x) - fixed.halfSize.x(), std::abs(centre.y) - fixed.halfSize.y(),
                                 std::abs(centre.z) - fixed.halfSize.z()});
    if (gap >= moving.halfSize.norm() + kRange) continue;
    // The moving shape's bounding box in the fixed one's frame.
    const Matrix3 turn = fixed.frame.placement.rotation.transpose() * objectPoses_[i].rotation;
    const Vector3 offset(centre.x, centre.y, centre.z);
    if ((offset.cwiseAbs() - turn.cwiseAbs() * moving.halfSize - fixed.halfSize).maxCoeff() >= kRange) continue;
    const ShapeDistance distance = shapeDistance(moving, objectPoses_[i], fixed, fixed.frame.placement);
    if (distance.value >= kRange) continue;
    found_.push_back(
        {Proximity::Kind::kObjectWorld, moving.frame.joint, kWorld, distance.value, distance.point, distance.normal});
  }
}

}  // namespace ocs2_locomanip
