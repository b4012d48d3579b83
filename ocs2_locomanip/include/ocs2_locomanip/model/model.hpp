#pragma once

#include "ocs2_locomanip/model/collision_model.hpp"
#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// Where each quantity starts in the state and the input.
///
/// State: centroidal momentum over mass (6), base and joint positions, object positions, object velocities.
/// Input: a wrench per limb (a force alone unless it can grasp or has a sole), base and joint velocities, the object's
/// velocities at the end of the interval. The paper eliminates the base's and the object's velocities; as inputs bound
/// by equalities they give implicit integration for the price of one evaluation.
struct Layout {
  int robotSize = 0, objectSize = 0;  ///< degrees of freedom; the robot's include the base's six
  int stateSize = 0, inputSize = 0;

  static constexpr int momentum = 0, position = 6;
  int objectPosition = 0, objectVelocity = 0;

  std::vector<int> wrench, wrenchSize;
  int velocity = 0, nextObjectVelocity = 0;
};

/// The frame at `position` of a link whose z axis is `z`, and whose x axis is as near to `x` as can be.
Frame frameOnLink(const Frame& link, const Vector3& position, const Vector3& x, const Vector3& z);

/// All that is fixed about a scene. Kinematics point into it, so it never moves; threads share it.
class Model {
 public:
  /// The tracker knows no task: its model has no object, obstacles or collision spheres. The belief about
  /// the scene needs the robot's and the object's mechanisms, but no shape, and so no mesh file.
  enum class Scope { kWholeScene, kRobotOnly, kMechanisms };

  /// @throws std::invalid_argument if the scene's parts disagree.
  explicit Model(Scene source, Scope scope = Scope::kWholeScene);
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  int limbCount() const { return count(tips); }
  const Limb& limb(int index) const { return scene.robot.limbs[index]; }
  /// Contacts count from 1, as in contact states.
  const ObjectContact& contact(int number) const { return scene.object.contacts[number - 1]; }
  const Frame& contactFrame(int number) const { return contactFrames[number - 1]; }
  /// How far a limb's origin stands off a contact that it touches.
  double standOff(int limbIndex, int number) const { return contact(number).prehensile ? 0.0 : limb(limbIndex).radius; }
  /// Whether a joint carries several limbs, as the base's do, or a waist.
  bool isShared(int joint) const { return joint < kBaseJoints || carriedLimbs[joint] > 1; }
  bool hasSoles() const;
  /// A setting that is `wide` for a robot whose feet span as much as a quadruped's, and `narrow` for one that stands as
  /// tall over them as a humanoid.
  double byFooting(double wide, double narrow) const { return wide + narrowness * (narrow - wide); }

  Scene scene;
  Tree robot, object, world;
  Layout layout;
  double mass = 0.0;
  double standingHeight = 0.0;  ///< of the centre of mass
  double narrowness = 0.0;      ///< from 0 to 1; see byFooting
  /// Per limb: x along the grasp axis, z against the approach axis. A grasp aligns it with the contact's frame.
  std::vector<Frame> tips;
  std::vector<std::vector<int>> ownJoints;  ///< per limb: those that move its tip and no other, from the root on
  std::vector<int> carriedLimbs;            ///< per joint: how many tips it moves
  std::vector<Vector3> stances;             ///< per limb: where the standing robot has its tip, in the base's frame
  std::vector<Vector2> easyRanges;          ///< per joint: the part of its range that plans should use
  std::vector<Frame> contactFrames;
  std::vector<Frame> frictionPoints;  ///< per ObjectDescription::groundFriction
  Vector nominalState;                ///< standing at rest at the scene's start
  CollisionModel collision;
};

}  // namespace ocs2_locomanip
