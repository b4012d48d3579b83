#include "ocs2_locomanip/model/sole.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kTwistLever = 0.35;    // share of the half diagonal; even pressure would give a little over a half
constexpr double kNarrowest = 0.6;      // share of the standing robot's spacing
constexpr double kBetweenSoles = 0.02;  // m

}  // namespace

double headingOf(const Matrix3& rotation) { return std::atan2(rotation(1, 0), rotation(0, 0)); }

Vector3 headingGradient(const Matrix3& rotation) {
  const Vector3 forward = rotation.col(0);
  return (Vector3::UnitZ() - forward.z() * forward) / std::max(forward.head<2>().squaredNorm(), 1e-6);
}

Matrix3 levelRotation(double heading) { return Eigen::AngleAxisd(heading, Vector3::UnitZ()).toRotationMatrix(); }

std::array<Vector6, 6> soleLimits(const Limb& foot, double heading, double share, double friction) {
  const Matrix3 axes = levelRotation(heading);
  const Vector3 levers(share * foot.sole.y(), share * foot.sole.x(), kTwistLever * friction * foot.sole.norm());
  std::array<Vector6, 6> rows;
  for (int i = 0; i < count(rows); ++i) {
    const Vector3 axis = (i % 2 == 0 ? 1.0 : -1.0) / levers[i / 2] * axes.col(i / 2);
    rows[i] << Vector3::UnitZ() + foot.radius * axis.cross(Vector3::UnitZ()), axis;  // the torque is about the sole
  }
  return rows;
}

double leastSpacing(const Model& model, int left, int right) {
  const Limb &one = model.limb(left), &other = model.limb(right);
  const Vector3 apart = model.stances[left] - model.stances[right];
  if (!one.hasSole() || !other.hasSole() || apart.y() <= std::abs(apart.x())) return 0.0;
  return std::min(apart.y(), std::max(kNarrowest * apart.y(), one.sole.y() + other.sole.y() + kBetweenSoles));
}

}  // namespace ocs2_locomanip
