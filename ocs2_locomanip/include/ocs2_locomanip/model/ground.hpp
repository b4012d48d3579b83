#pragma once

#include "ocs2_locomanip/scene/scene.hpp"

// What feet stand on: the floor at z = 0, and the tops of a scene's steps. A level is the height of one of them.
// Nothing here allocates.
namespace ocs2_locomanip {

using Steps = std::vector<Step>;

/// m. Feet take no notice of a lower edge: it is within the tolerance on a standing foot's height.
inline constexpr double kNegligibleRise = 0.009;

/// How far a point may move before it breaks a rule. Negative if it does.
struct Room {
  double value = kInfinity;
  Vector2 direction = Vector2::Zero();  ///< in which it grows
};

/// From a step's outline; negative on its top.
Room distanceFrom(const Step& step, const Vector2& point);

/// The level under a point.
double groundHeight(const Steps& steps, const Vector2& point);
/// The highest level under the line between two points.
double highestBetween(const Steps& steps, const Vector2& from, const Vector2& to);
/// The level that a sole stands on, where the scene may lie a few centimetres from its believed place.
double levelOf(const Steps& steps, const Vector3& sole);
/// The step whose top has its centre there, or null.
const Step* stepAt(const Steps& steps, const Vector3& topCentre);

/// Of a foothold on `level`: within its top, and off all higher ones. `share` scales the margins that it keeps.
Room footholdRoom(const Steps& steps, const Vector2& point, double level, double share = 1.0);
/// Of a sole in the air that leaves or meets `level`, from the tops that it is not yet, or no longer, well above.
Room swingRoom(const Steps& steps, const Vector3& sole, double level);
/// The nearest place for a sole that keeps those margins; right under `point` if there is none near.
Vector3 nearestFoothold(const Steps& steps, const Vector2& point, double share = 1.0);

/// A sole's height at `progress` (0 to 1) of a step between two footholds. It clears whatever lies between them.
double swingHeight(const Scene& scene, const Vector3& from, const Vector3& to, double progress);

/// The line through the levels of a robot's feet, along its heading, which its base follows.
class Incline {
 public:
  /// `ahead` is the foot's x in the base's frame when the robot stands.
  void add(double ahead, double level);
  double rise() const { return levels_ / feet_; }
  double pitch() const;

 private:
  double feet_ = 0.0, aheads_ = 0.0, squares_ = 0.0, levels_ = 0.0, products_ = 0.0;
};

}  // namespace ocs2_locomanip
