#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ocs2_locomanip/types.hpp"

// A resolved scene: plain data in SI units with every default filled in. Plan files hold it as JSON,
// under the same field names in snake_case. Its URDFs have no xacro and no mimic tag.
namespace ocs2_locomanip {

/// An end effector. The origin of `link` is the contact point.
struct Limb {
  std::string name;
  std::string link;
  bool foot = false;                        ///< stands on the ground whenever it has no other duty
  bool prehensile = false;                  ///< can grasp
  double radius = 0.0;                      ///< how far the origin stands off the ground or a pushed surface
  Vector3 approachAxis = Vector3::UnitZ();  ///< link frame: points at what the limb touches
  Vector3 graspAxis = Vector3::UnitX();     ///< link frame: a grasped bar lies along it
  static constexpr double kUsualClosingTime = 0.15;
  double closingTime = kUsualClosingTime;  ///< s, that a gripper takes to close
  /// Half the length and width of a flat foot's sole, which is centred `radius` under the origin. Its length lies along
  /// `graspAxis`, and `approachAxis` points into the ground. Zero for a ball.
  Vector2 sole = Vector2::Zero();

  bool hasSole() const { return sole.x() > 0.0; }
};

struct RobotDescription {
  std::string name;
  std::string urdf;
  std::vector<std::string> joints;             ///< the planned joints, parents before children
  Vector standing;                             ///< their nominal positions
  std::map<std::string, double> lockedJoints;  ///< every other movable joint and its position
  std::vector<Limb> limbs;
  std::string imuLink = {};                    ///< has the IMU's place and axes; empty for the root
  std::map<std::string, double> control = {};  ///< the fields of Tuning that the robot's file sets
};

/// Part of a stride. Feet that are not listed stand.
struct GaitPhase {
  double duration = 0.0;
  std::vector<int> swing;  ///< limb indices
};

struct Gait {
  std::string name;
  std::vector<GaitPhase> phases;
  double swingHeight = 0.1;
};

/// A place where the object may be touched; its frame is (axis, normal x axis, normal) at `position`.
struct ObjectContact {
  std::string name;
  std::string link;
  bool prehensile = false;
  Vector3 position = Vector3::Zero();  ///< link frame: on the surface, or on the axis of a grasped bar
  Vector3 normal = Vector3::UnitZ();   ///< link frame: out of the object; limbs approach against it
  Vector3 axis = Vector3::UnitX();     ///< link frame: along the bar, or the surface's first edge
  Vector2 halfSize = Vector2::Zero();  ///< of a surface, along `axis` and `normal x axis`; zero for a point

  bool isSurface() const { return halfSize.maxCoeff() > 0.0; }
};

/// Effort that resists one object joint:
/// stiffness (q - rest) + recoil tanh(recoilSharpness (q - rest)) + damping v + friction tanh(frictionSharpness v).
struct JointResistance {
  double rest = 0.0;
  double stiffness = 0.0;
  double recoil = 0.0;
  double recoilSharpness = 0.0;
  double damping = 0.0;
  double friction = 0.0;
  double frictionSharpness = 0.0;
};

/// A point that slides on the ground. Along world x and y each, force tanh(sharpness v) resists it.
struct GroundFriction {
  std::string link;
  Vector3 position = Vector3::Zero();  ///< link frame
  double force = 0.0;
  double sharpness = 0.0;
};

struct ObjectJoint {
  std::string name;
  double start = 0.0;
  double maxSpeed = 1.0;        ///< of the references that the search draws
  double positionWeight = 400;  ///< cost weights
  double velocityWeight = 20;
  JointResistance resistance;
};

/// Holds one joint at a position unless another is past a threshold, and catches it again when it returns there.
struct Latch {
  static constexpr double kPlay = 0.01;  ///< rad or m from `position`, within which the latch catches

  int joint = 0;  ///< index into ObjectDescription::joints, as `key` is
  double position = 0.0;
  int key = 0;
  double release = 0.0;  ///< the key's position, away from zero, past which the joint is free

  /// How much further the key must move to free the joint; negative once it is free.
  double shortfall(double keyPosition) const { return release < 0.0 ? keyPosition - release : release - keyPosition; }
};

struct ObjectDescription {
  std::string urdf;                 ///< rooted at the world origin; its joint limits are hard stops
  std::vector<ObjectJoint> joints;  ///< every movable joint, parents before children
  bool counterbalanced = false;     ///< gravity does no work on it
  std::vector<GroundFriction> groundFriction;
  std::vector<ObjectContact> contacts;
  std::vector<Latch> latches = {};
};

/// The level top of an obstacle that feet may stand on. The obstacle itself is in the world's URDF.
struct Step {
  Vector2 centre = Vector2::Zero();
  Vector2 halfSize = Vector2::Zero();  ///< along its own axes; both are the radius of a round one
  double yaw = 0.0;
  double height = 0.0;  ///< above the floor
  bool round = false;
};

/// Met when each part that is given lies within its tolerance.
struct Goal {
  std::optional<Vector2> base;  ///< world x, y
  double baseTolerance = 0.2;
  std::map<std::string, double> object;  ///< position by joint name
  double objectTolerance = 0.1;          ///< of each joint
};

/// Distributions over the reference space: base x, y, yaw, then the object's joints.
struct Sampling {
  Vector mean, variance;  ///< goal-directed
  Vector lower, upper;    ///< uniform
};

struct TaskRules {
  std::vector<int> barredLimbs;  ///< may not touch the object
  bool touchOnlyAtRest = false;  ///< no contact is made with an object that moves freely
  bool keepContact = false;      ///< a contact is only broken while another limb holds the object
  bool jointLimits = true;       ///< off only to study what the limits cause
  bool selfCollision = true;     ///< likewise
};

/// Robot and object at an instant between steps, as at a knot of a Motion.
struct InitialState {
  Vector6 base = Vector6::Zero();  ///< x, y, z, yaw, pitch, roll
  Vector joints;
  Vector objectPositions, objectVelocities;
  Vector6 momentum = Vector6::Zero();
  std::vector<int> contacts;  ///< per limb: kGround, kOpen or an object contact from 1
};

struct Scene {
  std::string name;  ///< a built-in scenario's, or "custom"
  RobotDescription robot;
  Gait gait;
  ObjectDescription object;
  std::string worldUrdf;            ///< fixed obstacles; the floor z = 0 is implied
  double friction = 0.7;            ///< of feet on the ground and of pushes
  Vector3 start = Vector3::Zero();  ///< base x, y, yaw
  Goal goal;
  Sampling sampling;
  TaskRules rules;

  /// Where `package://` meshes are looked up, beside ROS_PACKAGE_PATH. Belongs to the machine, so it is not stored.
  std::vector<std::string> packageDirs;

  std::vector<Step> steps = {};
  /// Where a plan that takes the task up midway begins. The `start` fields still say where the task began.
  std::optional<InitialState> initial = {};
};

/// @throws std::invalid_argument naming the field that is missing, malformed or inconsistent.
Scene sceneFromJson(const std::string& text);
std::string sceneToJson(const Scene& scene);

/// Where one of the object's joints is when the plan begins.
inline double initialPosition(const Scene& scene, int joint) {
  return scene.initial ? scene.initial->objectPositions[joint] : scene.object.joints[joint].start;
}

}  // namespace ocs2_locomanip
