#include "ocs2_locomanip/model/sole.hpp"

#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kPyramidShare = 0.7;   // of the friction: inscribes a pyramid in its cone
constexpr double kNarrowest = 0.6;      // share of the standing robot's spacing
constexpr double kBetweenSoles = 0.02;  // m

}  // namespace

double headingOf(const Matrix3& rotation) { return std::atan2(rotation(1, 0), rotation(0, 0)); }

Vector3 headingGradient(const Matrix3& rotation) {
  const Vector3 forward = rotation.col(0);
  return (Vector3::UnitZ() - forward.z() * forward) / std::max(forward.head<2>().squaredNorm(), 1e-6);
}

Matrix3 levelRotation(double heading) { return Eigen::AngleAxisd(heading, Vector3::UnitZ()).toRotationMatrix(); }

std::array<Vector6, 12> soleLimits(const Limb& foot, double heading, double share, double friction) {
  const double length = share * foot.sole.x(), width = share * foot.sole.y(), mu = kPyramidShare * friction;
  const Matrix3 axes = levelRotation(heading);
  std::array<Vector6, 12> rows;
  auto row = rows.begin();
  const auto add = [&](const Vector3& byForce, const Vector3& byTorque) {  // in the sole's axes, and about its centre
    const Vector3 turning = axes * byTorque;
    *row++ << Vector3::UnitZ() + axes * byForce + foot.radius * turning.cross(Vector3::UnitZ()), turning;
  };
  const double scale = 1 / (mu * (length + width));
  for (double x : {-1.0, 1.0}) {
    add(Vector3::Zero(), {x / width, 0.0, 0.0});
    add(Vector3::Zero(), {0.0, x / length, 0.0});
    for (double y : {-1.0, 1.0}) {
      for (double twist : {-1.0, 1.0}) {
        add(scale * Vector3(x * width, y * length, 0.0), -scale * twist * Vector3(x * mu, y * mu, -1.0));
      }
    }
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
