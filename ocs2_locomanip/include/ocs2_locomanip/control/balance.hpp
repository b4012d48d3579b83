#pragma once

#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"

namespace ocs2_locomanip {

/// The mean level of the ground under the feet.
double groundLevel(const Measurement& measured);

/// The robot as an inverted pendulum on that level: acceleration = frequency^2 (centre - centre of pressure).
struct Pendulum {
  /// `outside` is the wrench about the centre of mass of all but gravity and the floor.
  Pendulum(const Measurement& measured, const Vector6& outside);

  double frequency;
  Vector2 centre;   ///< the centre of pressure that would keep the robot as it is
  Vector2 capture;  ///< the one that would bring it to rest
};

/// How far the standing robot's weight lies inside its feet.
double standingMargin(const Model& model);

/// The convex hull of the feet that a setpoint has on the ground. No call allocates.
class Support {
 public:
  Support(const Measurement& measured, const Setpoint& setpoint, std::uint32_t without = 0);

  int feet() const { return feet_; }
  Vector2 centroid() const;
  /// Positive inside. Two balls have no inside.
  double margin(const Vector2& point) const;
  /// The point itself if it is inside.
  Vector2 nearest(const Vector2& point) const;
  /// The point, drawn toward the centroid until it has this margin.
  Vector2 within(const Vector2& point, double least) const;

 private:
  double findEdge(const Vector2& point, Vector2& onEdge) const;

  std::array<Vector2, 4 * 32> corners_;  ///< a ball has one
  int size_ = 0, feet_ = 0;
};

}  // namespace ocs2_locomanip
