// Prints what the planner's and the check's distance code answers, for tests/fcl_tools.py to compare with FCL.
// Standard input holds one JSON object: a resolved "scene", and lists of "points", "pairs" and "states" to answer.
#include <iostream>
#include <nlohmann/json.hpp>

#include "check/overlaps.hpp"
#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {
namespace {

using Json = nlohmann::json;

Vector toVector(const Json& list) {
  const std::vector<double> values = list;
  return Eigen::Map<const Vector>(values.data(), count(values));
}

/// From a 4 x 4 matrix, row by row.
Isometry toIsometry(const Json& list) { return Isometry(Eigen::Matrix4d(toVector(list).data()).transpose()); }
Pose toPose(const Isometry& pose) { return {pose.linear(), pose.translation()}; }
Json toJson(const Vector3& vector) { return {vector.x(), vector.y(), vector.z()}; }

class Probe {
 public:
  explicit Probe(const Scene& scene) : model_(scene), mechanics_(scene) {
    for (Mechanism* part : {&mechanics_.robot, &mechanics_.object, &mechanics_.world}) part->loadSolids({});
  }

  /// One of the world's shapes at another pose, and a point.
  Json point(const Json& query) const {
    const Shape& shape = model_.world.shapes.at(query["shape"]);
    const Solid& solid = mechanics_.world.solids().at(query["shape"]);
    const Isometry pose = toIsometry(query["pose"]);
    const Vector3 point = toVector(query["point"]), local = pose.inverse() * point;
    const SignedDistance distance = signedDistance(shape, local);
    return {{"distance", distance.value},
            {"normal", toJson(pose.linear() * distance.normal)},
            {"bound", std::sqrt(squaredDistanceToBounds(shape, local))},
            {"lowest", toJson(pose * furthestPoint(shape, -pose.linear().row(2)))},
            {"check_distance", distanceToPoint(solid, pose, point)},
            {"check_lowest", lowestPoint(solid, pose)}};
  }

  /// Two of the world's shapes at other poses.
  Json pair(const Json& query) const {
    const int i = query["shapes"][0], j = query["shapes"][1];
    const Isometry a = toIsometry(query["poses"][0]), b = toIsometry(query["poses"][1]);
    const std::vector<Shape>& shapes = model_.world.shapes;
    const std::vector<Solid>& solids = mechanics_.world.solids();
    const ShapeDistance distance = shapeDistance(shapes.at(i), toPose(a), shapes.at(j), toPose(b));
    return {{"distance", distance.value},
            {"point", toJson(distance.point)},
            {"normal", toJson(distance.normal)},
            {"check_distance", signedDistance(solids.at(i), a, solids.at(j), b)}};
  }

  /// The whole scene: all that the planner finds near, and all that the check finds overlapping.
  Json state(const Json& query) {
    const Vector q = toVector(query["robot"]), p = toVector(query["object"]);
    Kinematics robot(model_.robot), object(model_.object);
    robot.update(q.data());
    object.update(p.data());
    Json near = Json::array(), overlaps = Json::array();
    for (const Proximity& pair : query_.find(robot, object, untouched_)) {
      near.push_back({{"kind", std::array{"world", "floor", "object", "self", "object-world"}.at(int(pair.kind))},
                      {"distance", pair.distance},
                      {"point", toJson(pair.point)},
                      {"normal", toJson(pair.normal)}});
    }
    const BodyPoses robotPoses =
        mechanics_.robot.bodyPoses(mechanics_.robotConfiguration(q.head<6>(), q.tail(q.size() - 6)));
    const BodyPoses objectPoses = mechanics_.object.bodyPoses(mechanics_.object.configuration(p));
    for (const OverlapFinder::Overlap& overlap : OverlapFinder(mechanics_).find(robotPoses, objectPoses)) {
      overlaps.push_back(
          {nameOf(overlap.firstOwner, overlap.first), nameOf(overlap.secondOwner, overlap.second), overlap.depth});
    }
    return {{"near", near}, {"overlaps", overlaps}};
  }

  /// What the planner takes the scene's shapes to be, and how far it looks.
  Json collisionModel() const {
    Json spheres = Json::array();
    for (const CollisionModel::RobotSphere& sphere : model_.collision.spheres) {
      spheres.push_back({{"centre", toJson(sphere.centre)},
                         {"radius", sphere.radius},
                         {"of_foot", sphere.tipOf >= 0 && model_.limb(sphere.tipOf).foot}});
    }
    for (const CollisionModel::Cluster& cluster : model_.collision.clusters) {
      const std::string joint = cluster.body == kBaseBody ? "root_joint" : model_.robot.joints[cluster.body].name;
      for (int i = cluster.first; i < cluster.last; ++i) spheres[i]["joint"] = joint;
    }
    return {{"spheres", spheres},
            {"object_world_pairs", model_.collision.objectWorldPairs},
            {"range", CollisionModel::kRange},
            {"self_range", CollisionModel::kSelfRange}};
  }

 private:
  /// Its owner and its place among the collision shapes of that URDF, such as "robot 3".
  std::string nameOf(OverlapFinder::Owner owner, const Solid* solid) const {
    if (solid == nullptr) return "floor";
    const Mechanism* part = std::array{&mechanics_.robot, &mechanics_.object, &mechanics_.world}.at(int(owner));
    return std::array{"robot ", "object ", "world "}.at(int(owner)) + std::to_string(solid - part->solids().data());
  }

  Model model_;
  SceneMechanics mechanics_;
  ProximityQuery query_{model_};  // one for all states, as in a solve
  std::vector<int> untouched_ = std::vector<int>(model_.limbCount(), ProximityQuery::kUntouched);
};

}  // namespace
}  // namespace ocs2_locomanip

int main() {
  using namespace ocs2_locomanip;
  Json input = Json::parse(std::cin);
  Probe probe(sceneFromJson(input["scene"].dump()));
  Json output = probe.collisionModel();
  for (const Json& query : input["points"]) output["points"].push_back(probe.point(query));
  for (const Json& query : input["pairs"]) output["pairs"].push_back(probe.pair(query));
  for (const Json& query : input["states"]) output["states"].push_back(probe.state(query));
  std::cout << output;
}
