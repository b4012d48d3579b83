#pragma once

#include "mechanism.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// A scene with its three URDFs read, and its links looked up.
struct SceneMechanics {
  /// Leaves the collision shapes unread. @throws std::invalid_argument if the scene and a URDF disagree.
  explicit SceneMechanics(Scene source);

  /// The planned joints' positions, followed by those of the locked joints.
  Vector withLockedJoints(const Vector& planned) const;
  /// `base` is x, y, z, yaw, pitch, roll.
  Vector robotConfiguration(const Vector6& base, const Vector& planned) const;
  /// At the scene's start: level, and at the height where the feet meet the ground on average.
  InitialState standingStart();

  Scene scene;
  Mechanism robot, object, world;
  std::vector<Mechanism::Link> tips, contactLinks, frictionLinks;
};

/// A motion played through the mechanisms, once for all the checks.
struct Replay {
  struct Knot {
    Vector robotConfiguration, objectConfiguration;
    BodyPoses robot, object;
  };

  /// The motion must have passed validateMotion.
  Replay(SceneMechanics& mechanics, const Motion& motion, double graze = kInfinity);

  int limbCount() const { return count(scene.robot.limbs); }
  Isometry tip(int knot, int limb) const { return mechanics.tips[limb].pose(knots[knot].robot); }
  /// `contact` counts from 1, as in Motion::contacts.
  Isometry contactLink(int knot, int contact) const {
    return mechanics.contactLinks[contact - 1].pose(knots[knot].object);
  }
  /// K x O: spring, damping, friction and gravity.
  Matrix objectResistance() const;

  SceneMechanics& mechanics;
  const Scene& scene;
  const Motion& motion;
  double graze;  ///< m, as for Checker::check
  std::vector<Knot> knots;
};

}  // namespace ocs2_locomanip
