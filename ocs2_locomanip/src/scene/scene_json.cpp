#include <nlohmann/json.hpp>
#include <set>
#include <stdexcept>

#include "json_field.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kMaxJoints = 128, kMaxLimbs = 32, kMaxEntries = 256;
constexpr double kShortestPhase = 1e-3, kLongestPhase = 60.0;  // s

void requireDistinct(const JsonField& field, const std::vector<std::string>& names) {
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second) field.fail("names '" + name + "' twice");
  }
}

std::vector<int> readLimbIndices(const JsonField& field, const RobotDescription& robot) {
  return field.list(kMaxLimbs, [&](const JsonField& item) { return item.integer(0, count(robot.limbs) - 1); });
}

std::map<std::string, double> readPositions(const JsonField& field) {
  std::map<std::string, double> positions;
  for (const auto& [name, value] : field.members()) positions[name] = value.number();
  return positions;
}

Limb readLimb(const JsonField& field) {
  Limb limb{field["name"].text(),           field["link"].text(),          field["foot"].flag(),
            field["prehensile"].flag(),     field["radius"].nonNegative(), field["approach_axis"].direction(),
            field["grasp_axis"].direction()};
  if (field.has("closing_time")) limb.closingTime = field["closing_time"].nonNegative();
  if (limb.closingTime > kLongestPhase) field["closing_time"].fail("must be at most 60 s");
  if (field.has("sole")) {
    limb.sole = field["sole"].vector(2);
    if (!limb.foot || limb.prehensile || limb.sole.minCoeff() <= 0.0)
      field["sole"].fail("must be a foot's, and positive");
  }
  return limb;
}

RobotDescription readRobot(const JsonField& field) {
  RobotDescription robot;
  robot.name = field["name"].text();
  robot.urdf = field["urdf"].text();
  robot.joints = field["joints"].list(kMaxJoints, [](const JsonField& item) { return item.text(); });
  robot.standing = field["standing"].vector(count(robot.joints));
  robot.lockedJoints = readPositions(field["locked_joints"]);
  robot.limbs = field["limbs"].list(kMaxLimbs, readLimb);
  if (field.has("imu_link")) robot.imuLink = field["imu_link"].text();
  if (field.has("control")) robot.control = readPositions(field["control"]);

  std::vector<std::string> names = robot.joints;
  for (const auto& locked : robot.lockedJoints) names.push_back(locked.first);
  requireDistinct(field["joints"], names);
  if (std::none_of(robot.limbs.begin(), robot.limbs.end(), [](const Limb& limb) { return limb.foot; })) {
    field["limbs"].fail("must include a foot");
  }
  return robot;
}

Gait readGait(const JsonField& field, const RobotDescription& robot) {
  const auto readPhase = [&](const JsonField& item) {
    const GaitPhase phase{item["duration"].number(), readLimbIndices(item["swing"], robot)};
    if (phase.duration < kShortestPhase || phase.duration > kLongestPhase) {
      item["duration"].fail("must be from 0.001 to 60 s");
    }
    for (int limb : phase.swing) {
      if (!robot.limbs[limb].foot) item["swing"].fail("limb '" + robot.limbs[limb].name + "' is not a foot");
    }
    return phase;
  };
  const Gait gait{field["name"].text(), field["phases"].list(kMaxEntries, readPhase),
                  field["swing_height"].nonNegative()};
  if (gait.phases.empty()) field["phases"].fail("must not be empty");
  return gait;
}

ObjectJoint readObjectJoint(const JsonField& field) {
  const JsonField law = field["resistance"];
  return {field["name"].text(),
          field["start"].number(),
          field["max_speed"].positive(),
          field["position_weight"].nonNegative(),
          field["velocity_weight"].nonNegative(),
          {law["rest"].number(), law["stiffness"].number(), law["recoil"].number(), law["recoil_sharpness"].number(),
           law["damping"].nonNegative(), law["friction"].nonNegative(), law["friction_sharpness"].nonNegative()}};
}

GroundFriction readGroundFriction(const JsonField& field) {
  return {field["link"].text(), field["position"].vector(3), field["force"].nonNegative(),
          field["sharpness"].nonNegative()};
}

ObjectContact readContact(const JsonField& field) {
  const ObjectContact contact{field["name"].text(),        field["link"].text(),        field["prehensile"].flag(),
                              field["position"].vector(3), field["normal"].direction(), field["axis"].direction(),
                              field["half_size"].vector(2)};
  if (contact.halfSize.minCoeff() < 0.0) field["half_size"].fail("must not be negative");
  return contact;
}

std::vector<std::string> jointNames(const ObjectDescription& object) {
  std::vector<std::string> names;
  for (const ObjectJoint& joint : object.joints) names.push_back(joint.name);
  return names;
}

Latch readLatch(const JsonField& field, const std::vector<std::string>& names) {
  const auto indexOf = [&](const JsonField& name) {
    const auto found = std::find(names.begin(), names.end(), name.text());
    if (found == names.end()) name.fail("the object has no joint '" + name.text() + "'");
    return static_cast<int>(found - names.begin());
  };
  const Latch latch{indexOf(field["joint"]), field["position"].number(), indexOf(field["key"]),
                    field["release"].number()};
  if (latch.key == latch.joint) field["key"].fail("a joint cannot free itself");
  if (latch.release == 0.0) field["release"].fail("must not be zero");
  return latch;
}

ObjectDescription readObject(const JsonField& field) {
  ObjectDescription object;
  object.urdf = field["urdf"].text();
  object.joints = field["joints"].list(kMaxJoints, readObjectJoint);
  object.counterbalanced = field["counterbalanced"].flag();
  object.groundFriction = field["ground_friction"].list(kMaxEntries, readGroundFriction);
  object.contacts = field["contacts"].list(kMaxEntries, readContact);
  const std::vector<std::string> names = jointNames(object);
  requireDistinct(field["joints"], names);
  if (field.has("latches")) {
    object.latches = field["latches"].list(kMaxJoints, [&](const JsonField& item) { return readLatch(item, names); });
  }
  return object;
}

Goal readGoal(const JsonField& field, const ObjectDescription& object) {
  Goal goal;
  if (!field["base"].json().is_null()) goal.base = field["base"].vector(2);
  goal.baseTolerance = field["base_tolerance"].positive();
  goal.object = readPositions(field["object"]);
  goal.objectTolerance = field["object_tolerance"].positive();
  const std::vector<std::string> names = jointNames(object);
  for (const auto& target : goal.object) {
    if (std::find(names.begin(), names.end(), target.first) == names.end()) {
      field["object"].fail("the object has no joint '" + target.first + "'");
    }
  }
  return goal;
}

Sampling readSampling(const JsonField& field, int size) {
  const Sampling sampling{field["mean"].vector(size), field["variance"].vector(size), field["lower"].vector(size),
                          field["upper"].vector(size)};
  if (sampling.variance.minCoeff() < 0.0) field["variance"].fail("must not be negative");
  if ((sampling.upper - sampling.lower).minCoeff() < 0.0) field["upper"].fail("must not be below 'lower'");
  return sampling;
}

TaskRules readRules(const JsonField& field, const RobotDescription& robot) {
  TaskRules rules;
  rules.barredLimbs = readLimbIndices(field["barred_limbs"], robot);
  rules.touchOnlyAtRest = field["touch_only_at_rest"].flag();
  rules.keepContact = field["keep_contact"].flag();
  rules.jointLimits = field["joint_limits"].flag();
  rules.selfCollision = field["self_collision"].flag();
  return rules;
}

InitialState readInitial(const JsonField& field, const Scene& scene) {
  const int objectJoints = count(scene.object.joints);
  const auto readTouched = [&](const JsonField& item) { return item.integer(kGround, count(scene.object.contacts)); };
  const InitialState state{field["base"].vector(6),
                           field["joint_positions"].vector(count(scene.robot.joints)),
                           field["object_positions"].vector(objectJoints),
                           field["object_velocities"].vector(objectJoints),
                           field["momentum"].vector(6),
                           field["contacts"].list(kMaxLimbs, readTouched)};
  if (state.contacts.size() != scene.robot.limbs.size()) field["contacts"].fail("must have one entry for each limb");
  return state;
}

Step readStep(const JsonField& field) {
  const Step step{field["centre"].vector(2), field["half_size"].vector(2), field["yaw"].number(),
                  field["height"].positive(), field["round"].flag()};
  if (step.halfSize.minCoeff() <= 0.0) field["half_size"].fail("must be positive");
  return step;
}

Json numbers(const Vector& vector) { return std::vector<double>(vector.data(), vector.data() + vector.size()); }

// Fields that came after version 1 are written only where they are set, so that a scene keeps its text and its hash.
Json write(const Limb& limb) {
  Json json = {{"name", limb.name},
               {"link", limb.link},
               {"foot", limb.foot},
               {"prehensile", limb.prehensile},
               {"radius", limb.radius},
               {"approach_axis", numbers(limb.approachAxis)},
               {"grasp_axis", numbers(limb.graspAxis)}};
  if (limb.closingTime != Limb::kUsualClosingTime) json["closing_time"] = limb.closingTime;
  if (limb.hasSole()) json["sole"] = numbers(limb.sole);
  return json;
}

Json write(const GaitPhase& phase) { return {{"duration", phase.duration}, {"swing", phase.swing}}; }

Json write(const ObjectJoint& joint) {
  const JointResistance& law = joint.resistance;
  return {{"name", joint.name},
          {"start", joint.start},
          {"max_speed", joint.maxSpeed},
          {"position_weight", joint.positionWeight},
          {"velocity_weight", joint.velocityWeight},
          {"resistance",
           {{"rest", law.rest},
            {"stiffness", law.stiffness},
            {"recoil", law.recoil},
            {"recoil_sharpness", law.recoilSharpness},
            {"damping", law.damping},
            {"friction", law.friction},
            {"friction_sharpness", law.frictionSharpness}}}};
}

Json write(const GroundFriction& point) {
  return {{"link", point.link},
          {"position", numbers(point.position)},
          {"force", point.force},
          {"sharpness", point.sharpness}};
}

Json write(const ObjectContact& contact) {
  return {{"name", contact.name},
          {"link", contact.link},
          {"prehensile", contact.prehensile},
          {"position", numbers(contact.position)},
          {"normal", numbers(contact.normal)},
          {"axis", numbers(contact.axis)},
          {"half_size", numbers(contact.halfSize)}};
}

Json write(const Step& step) {
  return {{"centre", numbers(step.centre)},
          {"half_size", numbers(step.halfSize)},
          {"yaw", step.yaw},
          {"height", step.height},
          {"round", step.round}};
}

template <typename Item>
Json write(const std::vector<Item>& items) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(write(item));
  return list;
}

Json write(const RobotDescription& robot) {
  Json json = {{"name", robot.name},
               {"urdf", robot.urdf},
               {"joints", robot.joints},
               {"standing", numbers(robot.standing)},
               {"locked_joints", robot.lockedJoints},
               {"limbs", write(robot.limbs)}};
  if (!robot.imuLink.empty()) json["imu_link"] = robot.imuLink;
  if (!robot.control.empty()) json["control"] = robot.control;
  return json;
}

Json write(const Gait& gait) {
  return {{"name", gait.name}, {"phases", write(gait.phases)}, {"swing_height", gait.swingHeight}};
}

Json write(const ObjectDescription& object) {
  Json json = {{"urdf", object.urdf},
               {"joints", write(object.joints)},
               {"counterbalanced", object.counterbalanced},
               {"ground_friction", write(object.groundFriction)},
               {"contacts", write(object.contacts)}};
  for (const Latch& latch : object.latches) {
    json["latches"].push_back({{"joint", object.joints.at(latch.joint).name},
                               {"position", latch.position},
                               {"key", object.joints.at(latch.key).name},
                               {"release", latch.release}});
  }
  return json;
}

Json write(const InitialState& state) {
  return {{"base", numbers(state.base)},
          {"joint_positions", numbers(state.joints)},
          {"object_positions", numbers(state.objectPositions)},
          {"object_velocities", numbers(state.objectVelocities)},
          {"momentum", numbers(state.momentum)},
          {"contacts", state.contacts}};
}

Json write(const Goal& goal) {
  return {{"base", goal.base ? numbers(*goal.base) : Json()},
          {"base_tolerance", goal.baseTolerance},
          {"object", goal.object},
          {"object_tolerance", goal.objectTolerance}};
}

Json write(const Sampling& sampling) {
  return {{"mean", numbers(sampling.mean)},
          {"variance", numbers(sampling.variance)},
          {"lower", numbers(sampling.lower)},
          {"upper", numbers(sampling.upper)}};
}

Json write(const TaskRules& rules) {
  return {{"barred_limbs", rules.barredLimbs},
          {"touch_only_at_rest", rules.touchOnlyAtRest},
          {"keep_contact", rules.keepContact},
          {"joint_limits", rules.jointLimits},
          {"self_collision", rules.selfCollision}};
}

}  // namespace

Scene readScene(const JsonField& field) {
  Scene scene;
  scene.name = field["name"].text();
  scene.robot = readRobot(field["robot"]);
  scene.gait = readGait(field["gait"], scene.robot);
  scene.object = readObject(field["object"]);
  scene.worldUrdf = field["world_urdf"].text();
  scene.friction = field["friction"].nonNegative();
  scene.start = field["start"].vector(3);
  scene.goal = readGoal(field["goal"], scene.object);
  scene.sampling = readSampling(field["sampling"], 3 + count(scene.object.joints));
  scene.rules = readRules(field["rules"], scene.robot);
  if (field.has("steps")) scene.steps = field["steps"].list(kMaxEntries, readStep);
  if (field.has("initial")) scene.initial = readInitial(field["initial"], scene);
  return scene;
}

Scene sceneFromJson(const std::string& text) { return readScene({parseJson(text), "scene"}); }

std::string sceneToJson(const Scene& scene) {
  Json document = {{"name", scene.name},
                   {"robot", write(scene.robot)},
                   {"gait", write(scene.gait)},
                   {"object", write(scene.object)},
                   {"world_urdf", scene.worldUrdf},
                   {"friction", scene.friction},
                   {"start", numbers(scene.start)},
                   {"goal", write(scene.goal)},
                   {"sampling", write(scene.sampling)},
                   {"rules", write(scene.rules)}};
  if (!scene.steps.empty()) document["steps"] = write(scene.steps);
  if (scene.initial) document["initial"] = write(*scene.initial);
  return document.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ocs2_locomanip
