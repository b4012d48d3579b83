#include "ocs2_locomanip/model/collision_model.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kTipZone = 0.06;         // m, from a limb's contact point to a sphere's surface
constexpr double kSameFingertip = 0.012;  // m
constexpr double kTouchByDesign = 0.03;   // m, between the object and the world at the start

/// Splits spheres [first, last) along their longest extent until each part is small.
void addClusters(CollisionModel& collision, int body, int first, int last) {
  if (first == last) return;
  const auto begin = collision.spheres.begin() + first, end = collision.spheres.begin() + last;
  Eigen::AlignedBox3d box;
  std::for_each(begin, end, [&](const Sphere& sphere) { box.extend(sphere.centre); });
  if (last - first > CollisionModel::kClusterSize) {
    int axis = 0;
    box.sizes().maxCoeff(&axis);
    std::stable_sort(begin, end, [&](const Sphere& a, const Sphere& b) { return a.centre[axis] < b.centre[axis]; });
    addClusters(collision, body, first, (first + last) / 2);
    addClusters(collision, body, (first + last) / 2, last);
    return;
  }
  Sphere bounds{box.center(), 0.0};
  std::for_each(begin, end, [&](const Sphere& sphere) {
    bounds.radius = std::max(bounds.radius, (sphere.centre - bounds.centre).norm() + sphere.radius);
  });
  collision.clusters.push_back({body, first, last, bounds});
  auto& packed = collision.packedSpheres.emplace_back();
  for (int lane = 0; lane < CollisionModel::kClusterSize; ++lane) {
    const Sphere& sphere = collision.spheres[std::min(first + lane, last - 1)];
    packed.row(lane) << sphere.centre.transpose().cast<float>(), static_cast<float>(sphere.radius);
  }
}

/// Spheres that crowd each other in the standing pose do so by design, or only by their overshoot. They may overlap,
/// so that the joint between them can move, but by no more than one overshoot unless that pose needs it.
double leastSeparation(double touching, double standing) {
  constexpr double kRange = CollisionModel::kSelfRange;
  return std::min(touching,
                  std::clamp(touching - CollisionModel::kOvershoot, standing - 2 * kRange, standing - kRange));
}

/// Lists every pair, also those that do not count, so that its two clusters give its place.
void addSelfPairs(CollisionModel& collision, const Model& model) {
  constexpr int kLanes = CollisionModel::kClusterSize;
  const int clusters = count(collision.clusters);
  collision.squaredClusterRange.setZero((clusters + kLanes - 1) / kLanes * kLanes, clusters);
  Kinematics standing(model.robot);
  standing.update(&model.nominalState[model.layout.position]);
  for (int second = 0; second < clusters; ++second) {
    for (int first = 0; first < second; ++first) {
      const CollisionModel::Cluster &a = collision.clusters[first], &b = collision.clusters[second];
      CollisionModel::ClusterPair& pair = collision.selfPairs.emplace_back();
      pair = {first, second, decltype(pair.squaredRange)::Zero()};
      if (a.body == b.body || model.robot.joints[b.body].parent == a.body) continue;
      for (int i = a.first; i < a.last; ++i) {
        for (int j = b.first; j < b.last; ++j) {
          const Sphere &one = collision.spheres[i], &other = collision.spheres[j];
          const double nominal = (standing.pose(a.body) * one.centre - standing.pose(b.body) * other.centre).norm();
          const double separation = leastSeparation(one.radius + other.radius, nominal);
          const double range = separation > 0.0 ? separation + CollisionModel::kSelfRange : 0.0;
          pair.squaredRange(j - b.first, i - a.first) = static_cast<float>(range * range);
          if (range == 0.0) continue;
          const double wide = range + (one.centre - a.bounds.centre).norm() + (other.centre - b.bounds.centre).norm();
          float& widest = collision.squaredClusterRange(first, second);
          widest = std::max(widest, static_cast<float>(wide * wide));
        }
      }
    }
  }
}

void addObjectWorldPairs(CollisionModel& collision, const Model& model) {
  Kinematics start(model.object);
  start.update(model.nominalState.data() + model.layout.objectPosition);
  for (int i = 0; i < count(model.object.shapes); ++i) {
    const Shape& moving = model.object.shapes[i];
    if (moving.frame.joint == kWorld) continue;
    for (int j = 0; j < count(model.world.shapes); ++j) {
      const Shape& fixed = model.world.shapes[j];
      if (shapeDistance(moving, start.pose(moving.frame), fixed, fixed.frame.placement).value > kTouchByDesign) {
        collision.objectWorldPairs.emplace_back(i, j);
      }
    }
  }
}

CollisionModel coverRobot(const Model& model) {
  CollisionModel collision;
  for (int body = kBaseBody; body < model.robot.size(); ++body) {
    const int first = count(collision.spheres);
    for (const Sphere& sphere : coverWithSpheres(model.robot, body, CollisionModel::kOvershoot)) {
      CollisionModel::RobotSphere& added = collision.spheres.emplace_back(CollisionModel::RobotSphere{sphere});
      for (int limb = 0; limb < count(model.tips); ++limb) {
        const Frame& tip = model.tips[limb];
        const double away = (tip.placement.position - sphere.centre).norm() - sphere.radius;
        if (tip.joint != body || (away >= kTipZone && !model.limb(limb).hasSole())) continue;
        added.tipOf = limb;
        added.isShin = model.limb(limb).foot && away > 0.0;
      }
    }
    addClusters(collision, body, first, count(collision.spheres));
  }
  for (int limb = 0; limb < count(model.tips); ++limb) {
    collision.fingertips.push_back(model.limb(limb).foot ? std::vector<Vector3>()
                                                         : findFingertips(model.robot, model.tips[limb]));
  }
  if (!model.scene.rules.selfCollision) return collision;
  addSelfPairs(collision, model);
  for (const std::vector<int>& joints : model.ownJoints) {
    if (!model.hasSoles() || count(joints) < 2) continue;
    collision.ballJoints.emplace_back(model.robot, joints[1],
                                      model.nominalState.segment(Layout::position, model.robot.size()));
  }
  return collision;
}

}  // namespace

std::vector<Vector3> findFingertips(const Tree& robot, const Frame& tip) {
  constexpr int kDirections = 8;
  std::vector<Vector3> points;
  for (double tilt : {0.7, 1.3}) {  // rad from the approach
    for (int i = 0; i < kDirections; ++i) {
      const double turn = 2 * EIGEN_PI * i / kDirections;
      const Vector3 outward(std::sin(tilt) * std::cos(turn), std::sin(tilt) * std::sin(turn), -std::cos(tilt));
      Vector3 furthest = Vector3::Zero();
      for (const Shape& shape : robot.shapes) {
        if (shape.frame.joint != tip.joint) continue;
        const Vector3 direction = shape.frame.placement.rotation.transpose() * tip.placement.rotation * outward;
        const Vector3 point = tip.placement.toLocal(shape.frame.placement * furthestPoint(shape, direction));
        if (point.dot(outward) > furthest.dot(outward)) furthest = point;
      }
      const auto isSame = [&](const Vector3& known) { return (known - furthest).norm() < kSameFingertip; };
      if (std::none_of(points.begin(), points.end(), isSame)) points.push_back(furthest);
    }
  }
  return points;
}

CollisionModel::CollisionModel(const Model& model, const CollisionModel* sameRobot)
    : CollisionModel(sameRobot ? *sameRobot : coverRobot(model)) {
  clearance = 0.0;
  objectWorldPairs.clear();
  addObjectWorldPairs(*this, model);
  isStep.clear();
  for (const Shape& shape : model.world.shapes) {
    const Pose& pose = shape.frame.placement;
    const Vector3 top = pose * shape.centre + pose.rotation.row(2).cwiseAbs().dot(shape.halfSize) * Vector3::UnitZ();
    isStep.push_back(stepAt(model.scene.steps, top) != nullptr);
  }
}

}  // namespace ocs2_locomanip
