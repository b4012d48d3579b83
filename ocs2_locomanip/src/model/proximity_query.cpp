#include <algorithm>
#include <numeric>

#include "../triple.hpp"
#include "../vectorised.hpp"
#include "ocs2_locomanip/model/collision_model.hpp"
#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/model.hpp"
#include "sphere_lanes.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRange = CollisionModel::kRange;
constexpr int kLanes = CollisionModel::kClusterSize;
constexpr double kRounding = 1e-4;  // m, that culling allows for its precision

int groupsOf(int clusters) { return (clusters + kLanes - 1) / kLanes; }

/// A bit for each of the first lanes.
unsigned firstLanes(int used) { return (1U << std::min(used, kLanes)) - 1; }

/// A hand on a lever is as near to the door as one on a fixed handle.
bool carries(const Tree& object, int body, int touched) {
  return body != kWorld && touched != ProximityQuery::kUntouched && object.moves(body, touched);
}

}  // namespace

ProximityQuery::ProximityQuery(const Model& model)
    : model_(&model),
      spheres_(model.collision.clusters.size(), SphereLanes::Zero()),
      bounds_(groupsOf(count(spheres_)), SphereLanes::Zero()),
      objectPoses_(model.object.shapes.size()) {
  clusters_.reserve(spheres_.size());
  found_.reserve(8 * model.collision.spheres.size());
}

LOCOMANIP_VECTORISED const std::vector<Proximity>& ProximityQuery::find(const Kinematics& robot,
                                                                        const Kinematics& object,
                                                                        const std::vector<int>& touchedBodies) {
  clusters_.resize(spheres_.size());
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
  for (int c = 0; c < count(spheres_); ++c) {
    const auto isTipOf = [&](int limb) { return model_->tips[limb].joint == model_->collision.clusters[c].body; };
    if (std::any_of(limbs.begin(), limbs.end(), isTipOf)) clusters_.push_back(c);
  }
  placeSpheres(robot);
  findNearShapes(object, touchedBodies);
  return found_;
}

void ProximityQuery::placeSpheres(const Kinematics& robot) {
  const CollisionModel& collision = model_->collision;
  robot_ = &robot;
  ExtentLanes extent;
  const Triple base(robot.pose(kBaseBody).position);
  for (int at = 0; at < count(clusters_); ++at) {
    const CollisionModel::Cluster& cluster = collision.clusters[clusters_[at]];
    Rigid pose(robot.pose(cluster.body));
    pose.position = pose.position - base;
    place(collision.packedSpheres[clusters_[at]], pose, spheres_[at]);
    auto bounds = bounds_[at / kLanes].row(at % kLanes);
    (pose * cluster.bounds.centre).storeIn(bounds);
    bounds[3] = static_cast<float>(cluster.bounds.radius);
    extent.include(spheres_[at]);
  }
  const auto [low, high] = extent.corners();
  (0.5 * (high + low)).storeIn(middle_);
  (0.5 * (high - low)).storeIn(halfSize_);
}

Vector3 ProximityQuery::sphereCentre(int body, int sphere) const {
  const Triple centre = Rigid(robot_->pose(body)) * model_->collision.spheres[sphere].centre;
  return {centre.x, centre.y, centre.z};
}

void ProximityQuery::findNearShapes(const Kinematics& object, const std::vector<int>& touchedBodies) {
  const CollisionModel& collision = model_->collision;
  found_.clear();
  if (clusters_.empty()) return;
  for (int i = 0; i < count(model_->world.shapes); ++i) {
    const Shape& shape = model_->world.shapes[i];
    const auto kind = collision.isStep[i] ? Proximity::Kind::kRobotFloor : Proximity::Kind::kRobotWorld;
    findNearShape(shape, shape.frame.placement, kind, touchedBodies);
  }
  for (int i = 0; i < count(objectPoses_); ++i) {
    const Shape& shape = model_->object.shapes[i];
    const Rigid body(object.pose(shape.frame.joint));
    (body * Rigid(shape.frame.placement)).storeIn(objectPoses_[i]);
    findNearShape(shape, objectPoses_[i], Proximity::Kind::kRobotObject, touchedBodies);
  }
}

// The distance to the shape's bounding box is a lower bound: first for eight clusters at a time, then for their
// spheres.
void ProximityQuery::findNearShape(const Shape& shape, const Pose& pose, Proximity::Kind kind,
                                   const std::vector<int>& touchedBodies) {
  const CollisionModel& collision = model_->collision;
  const bool isGround = kind == Proximity::Kind::kRobotFloor;
  const double range = isGround ? CollisionModel::kSelfRange : kRange + collision.clearance;
  Rigid frame(pose);
  frame.position = frame * shape.centre - robot_->pose(kBaseBody).position;
  const Triple half(shape.halfSize), apart = frame.position - middle_, robot(halfSize_);
  const double wide = range + kRounding * (1 + 0.01 * (half.x + half.y + half.z));
  const auto separates = [&](const Triple& axis, double edge) {
    return std::abs(axis.dot(apart)) - axis.abs().dot(robot) - edge >= wide;
  };
  if (separates(frame.x, half.x) || separates(frame.y, half.y) || separates(frame.z, half.z)) return;
  const BoxLanes box(frame, half, wide);

  const auto addSphere = [&](int body, int i) {
    const CollisionModel::RobotSphere& sphere = collision.spheres[i];
    if (sphere.tipOf >= 0) {
      const bool touches = kind == Proximity::Kind::kRobotObject && !sphere.isShin &&
                           carries(model_->object, shape.frame.joint, touchedBodies[sphere.tipOf]);
      if (touches || (isGround && model_->limb(sphere.tipOf).foot)) return;
    }
    const Vector3 centre = sphereCentre(body, i);
    const SignedDistance distance = signedDistance(shape, pose.toLocal(centre));
    if (distance.value - sphere.radius >= range) return;
    found_.push_back(
        {kind, body, shape.frame.joint, distance.value - sphere.radius, centre, pose.rotation * distance.normal});
  };
  for (int first = 0; first < count(clusters_); first += kLanes) {
    forEachBit(box.near(bounds_[first / kLanes]) & firstLanes(count(clusters_) - first), [&](int lane) {
      const CollisionModel::Cluster& cluster = collision.clusters[clusters_[first + lane]];
      forEachBit(box.near(spheres_[first + lane]) & firstLanes(cluster.last - cluster.first),
                 [&](int i) { addSphere(cluster.body, cluster.first + i); });
    });
  }
}

void ProximityQuery::findNearFloor() {
  const CollisionModel& collision = model_->collision;
  const auto ceiling =
      static_cast<float>(CollisionModel::kSelfRange + kRounding - robot_->pose(kBaseBody).position.z());
  for (int first = 0; first < count(clusters_); first += kLanes) {
    forEachBit(below(bounds_[first / kLanes], ceiling) & firstLanes(count(clusters_) - first), [&](int lane) {
      const CollisionModel::Cluster& cluster = collision.clusters[first + lane];
      forEachBit(below(spheres_[first + lane], ceiling) & firstLanes(cluster.last - cluster.first), [&](int i) {
        const CollisionModel::RobotSphere& sphere = collision.spheres[cluster.first + i];
        if (sphere.tipOf >= 0 && model_->limb(sphere.tipOf).foot) return;
        const Vector3 centre = sphereCentre(cluster.body, cluster.first + i);
        const double height = centre.z() - sphere.radius;
        if (height >= CollisionModel::kSelfRange) return;
        found_.push_back({Proximity::Kind::kRobotFloor, cluster.body, kWorld, height, centre, Vector3::UnitZ()});
      });
    });
  }
}

// Eight clusters at a time are held against the later ones, 32 at a time, with no branch between.
void ProximityQuery::findNearSelf() {
  constexpr int kBits = 32;
  const CollisionModel& collision = model_->collision;
  const int clusters = collision.selfPairs.empty() ? 0 : count(collision.clusters);
  for (int first = 0; first < clusters; first += kLanes) {
    for (int later = first + 1; later < clusters; later += kBits) {
      Flags near = {};
      for (int second = later; second < std::min(later + kBits, clusters); ++second) {
        flagWithin(bounds_[first / kLanes], bounds_[second / kLanes], second % kLanes,
                   &collision.squaredClusterRange(first, second), second - later, near);
      }
      forEachFlag(near, [&](int lane, int bit) {
        findNearPair(collision.selfPairs[(later + bit) * (later + bit - 1) / 2 + first + lane]);
      });
    }
  }
}

void ProximityQuery::findNearPair(const CollisionModel::ClusterPair& pair) {
  Flags near = {};
  for (int i = 0; i < kLanes; ++i) {
    flagWithin(spheres_[pair.second], spheres_[pair.first], i, &pair.squaredRange(0, i), i, near);
  }
  forEachFlag(near, [&](int j, int i) {
    const CollisionModel::Cluster &a = model_->collision.clusters[pair.first],
                                  &b = model_->collision.clusters[pair.second];
    const Vector3 centre = sphereCentre(a.body, a.first + i);
    const Triple apart = Triple(centre) - sphereCentre(b.body, b.first + j);
    const double length = std::sqrt(apart.dot(apart));
    const Triple normal = (length > 0.0 ? 1 / length : 0.0) * apart;
    const double distance = length - std::sqrt(pair.squaredRange(j, i)) + CollisionModel::kSelfRange;
    found_.push_back({Proximity::Kind::kRobotRobot, a.body, b.body, distance, centre, {normal.x, normal.y, normal.z}});
  });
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
