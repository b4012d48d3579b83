#include <algorithm>
#include <numeric>

#include "ocs2_locomanip/model/collision_model.hpp"
#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRange = CollisionModel::kRange;

bool mayBeNear(const Shape& shape, const Vector3& localCentre, double radius) {
  return squaredDistanceToBounds(shape, localCentre) < radius * radius;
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

const std::vector<Proximity>& ProximityQuery::find(const Kinematics& robot, const Kinematics& object,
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

const std::vector<Proximity>& ProximityQuery::findNearTips(const Kinematics& robot, const Kinematics& object,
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
  found_.clear();
  for (int i = 0; i < count(model_->world.shapes); ++i) {
    const Shape& shape = model_->world.shapes[i];
    const auto kind = model_->collision.isStep[i] ? Proximity::Kind::kRobotFloor : Proximity::Kind::kRobotWorld;
    findNearShape(shape, shape.frame.placement, kind, touchedBodies);
  }
  for (int i = 0; i < count(objectPoses_); ++i) {
    objectPoses_[i] = object.pose(model_->object.shapes[i].frame);
    findNearShape(model_->object.shapes[i], objectPoses_[i], Proximity::Kind::kRobotObject, touchedBodies);
  }
}

void ProximityQuery::placeSpheres(const Kinematics& robot) {
  const CollisionModel& collision = model_->collision;
  robotBounds_ = {robot.pose(kBaseBody).position, 0.0};
  for (int c : clusters_) {
    const CollisionModel::Cluster& cluster = collision.clusters[c];
    const Pose& pose = robot.pose(cluster.body);
    clusterCentres_[c] = pose * cluster.bounds.centre;
    for (int i = cluster.first; i < cluster.last; ++i) {
      sphereCentres_[i] = pose * collision.spheres[i].centre;
      packedCentres_[c].row(i - cluster.first) = (sphereCentres_[i] - robotBounds_.centre).cast<float>();
    }
    const double extent = (clusterCentres_[c] - robotBounds_.centre).norm() + cluster.bounds.radius;
    robotBounds_.radius = std::max(robotBounds_.radius, extent);
  }
}

void ProximityQuery::findNearShape(const Shape& shape, const Pose& pose, Proximity::Kind kind,
                                   const std::vector<int>& touchedBodies) {
  const CollisionModel& collision = model_->collision;
  const bool isGround = kind == Proximity::Kind::kRobotFloor;
  const double range = isGround ? CollisionModel::kSelfRange : kRange + collision.clearance;
  if (!mayBeNear(shape, pose.toLocal(robotBounds_.centre), robotBounds_.radius + range)) return;
  for (int c : clusters_) {
    const CollisionModel::Cluster& cluster = collision.clusters[c];
    if (!mayBeNear(shape, pose.toLocal(clusterCentres_[c]), cluster.bounds.radius + range)) continue;
    for (int i = cluster.first; i < cluster.last; ++i) {
      const CollisionModel::RobotSphere& sphere = collision.spheres[i];
      const Vector3 local = pose.toLocal(sphereCentres_[i]);
      if (!mayBeNear(shape, local, sphere.radius + range)) continue;
      if (kind == Proximity::Kind::kRobotObject && sphere.tipOf >= 0 && !sphere.isShin &&
          carries(model_->object, shape.frame.joint, touchedBodies[sphere.tipOf])) {
        continue;
      }
      if (isGround && sphere.tipOf >= 0 && model_->limb(sphere.tipOf).foot) continue;
      const SignedDistance distance = signedDistance(shape, local);
      if (distance.value - sphere.radius >= range) continue;
      found_.push_back({kind, cluster.body, shape.frame.joint, distance.value - sphere.radius, sphereCentres_[i],
                        pose.rotation * distance.normal});
    }
  }
}

void ProximityQuery::findNearFloor() {
  const CollisionModel& collision = model_->collision;
  for (const CollisionModel::Cluster& cluster : collision.clusters) {
    for (int i = cluster.first; i < cluster.last; ++i) {
      const CollisionModel::RobotSphere& sphere = collision.spheres[i];
      const double height = sphereCentres_[i].z() - sphere.radius;
      if (height >= CollisionModel::kSelfRange || (sphere.tipOf >= 0 && model_->limb(sphere.tipOf).foot)) continue;
      found_.push_back(
          {Proximity::Kind::kRobotFloor, cluster.body, kWorld, height, sphereCentres_[i], Vector3::UnitZ()});
    }
  }
}

void ProximityQuery::findNearSelf() {
  const CollisionModel& collision = model_->collision;
  for (const CollisionModel::ClusterPair& pair : collision.selfPairs) {
    const CollisionModel::Cluster &a = collision.clusters[pair.first], &b = collision.clusters[pair.second];
    const double near = a.bounds.radius + b.bounds.radius + CollisionModel::kSelfRange;
    if ((clusterCentres_[pair.first] - clusterCentres_[pair.second]).squaredNorm() >= near * near) continue;
    const auto &own = packedCentres_[pair.first], &others = packedCentres_[pair.second];
    for (int i = 0; i < a.last - a.first; ++i) {
      const Eigen::Array<float, CollisionModel::kClusterSize, 1> slack =
          (others.col(0) - own(i, 0)).square() + (others.col(1) - own(i, 1)).square() +
          (others.col(2) - own(i, 2)).square() - pair.squaredRange.col(i);
      if (slack.minCoeff() >= 0.0F) continue;
      for (int j = 0; j < b.last - b.first; ++j) {
        if (slack[j] >= 0.0F) continue;
        const Vector3 &centre = sphereCentres_[a.first + i], apart = centre - sphereCentres_[b.first + j];
        const double distance = apart.norm() - std::sqrt(pair.squaredRange(j, i)) + CollisionModel::kSelfRange;
        found_.push_back({Proximity::Kind::kRobotRobot, a.body, b.body, distance, centre, apart.normalized()});
      }
    }
  }
}

void ProximityQuery::findObjectNearWorld() {
  for (const auto& [i, j] : model_->collision.objectWorldPairs) {
    const Shape &moving = model_->object.shapes[i], &fixed = model_->world.shapes[j];
    // The moving shape's bounding box in the fixed one's frame.
    const Matrix3 turn = fixed.frame.placement.rotation.transpose() * objectPoses_[i].rotation;
    const Vector3 offset = fixed.frame.placement.toLocal(objectPoses_[i] * moving.centre) - fixed.centre;
    if ((offset.cwiseAbs() - turn.cwiseAbs() * moving.halfSize - fixed.halfSize).maxCoeff() >= kRange) continue;
    const ShapeDistance distance = shapeDistance(moving, objectPoses_[i], fixed, fixed.frame.placement);
    if (distance.value >= kRange) continue;
    found_.push_back(
        {Proximity::Kind::kObjectWorld, moving.frame.joint, kWorld, distance.value, distance.point, distance.normal});
  }
}

}  // namespace ocs2_locomanip
