#pragma once

#include <array>

#include "ocs2_locomanip/model/model.hpp"

// What a flat foot can bear, and where it may stand, for the planner and the controller alike.
namespace ocs2_locomanip {

/// The share of a sole, each way, within which the controller keeps the centre of pressure.
inline constexpr double kUsableSole = 0.85;

/// The angle of a frame's x axis about the vertical.
double headingOf(const Matrix3& rotation);
/// Its gradient by a turn of the frame.
Vector3 headingGradient(const Matrix3& rotation);
Matrix3 levelRotation(double heading);

/// A wrench w at a foot's origin, in world axes, is borne by its level sole if row . w >= 0 for all rows: the centre of
/// pressure lies within `share` of the sole each way, and the friction at its corners holds the twist beside the
/// sliding force. These are the faces of a rectangle's wrench cone (Caron, Pham and Nakamura, ICRA 2015), but for those
/// of sliding alone. Each row is a margin, in shares of its bound, times the vertical force.
std::array<Vector6, 12> soleLimits(const Limb& foot, double heading, double share, double friction);

/// How far `left` must stay to the left of `right`, so that legs do not cross. Zero unless both have soles and the
/// standing robot has them so.
double leastSpacing(const Model& model, int left, int right);

}  // namespace ocs2_locomanip
