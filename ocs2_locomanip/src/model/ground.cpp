#include "ocs2_locomanip/model/ground.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kPlaceDoubt = 0.06;     // m, by which an edge may lie from where the robot believes it
constexpr double kSameTop = 1e-3;        // m
constexpr double kEdgeMargin = 0.07;     // m, from a foot's centre to an edge: its ball, and the belief's error
constexpr double kMarginPerRise = 2.0;   // a low edge needs less, since little comes of treading on it
constexpr double kRunUpPerRise = 0.5;    // more at the bottom of an edge, for the shin and for the foot to rise in
constexpr double kWellAbove = 0.02;      // m
constexpr double kLeastLiftShare = 0.6;  // of the gait's swing height, above the highest level on a foot's way
constexpr double kGroundSampling = 0.02, kFurthestFoothold = 0.3;  // m
constexpr int kFootholdBearings = 16;

double edgeMargin(double rise) { return std::min(kEdgeMargin, kMarginPerRise * rise); }

void keepLeast(Room& least, const Room& room, double margin) {
  if (room.value - margin < least.value) least = {room.value - margin, room.direction};
}

/// The share of its lift that a foot has at `progress`. A high lift is more even, to spare the knee's speed.
double liftShare(double progress, double lift, double usualLift) {
  const double even = lift > usualLift ? 1 - usualLift / lift : 0.0;
  return (1 - even) * std::pow(std::sin(M_PI * progress), 2) + even * (1 - std::abs(2 * progress - 1));
}

}  // namespace

Room distanceFrom(const Step& step, const Vector2& point) {
  const Eigen::Rotation2Dd turn(step.yaw);
  const Vector2 local = turn.inverse() * Vector2(point - step.centre);
  if (step.round) return {local.norm() - step.halfSize.x(), turn * local.normalized()};
  const Vector2 beyond = local.cwiseAbs() - step.halfSize;
  const Vector2 side(std::copysign(1.0, local.x()), std::copysign(1.0, local.y()));
  int axis = 0;
  if (beyond.maxCoeff(&axis) <= 0.0) return {beyond[axis], turn * Vector2(side[axis] * Vector2::Unit(axis))};
  const Vector2 away = beyond.cwiseMax(0.0).cwiseProduct(side);
  return {away.norm(), turn * away.normalized()};
}

double groundHeight(const Steps& steps, const Vector2& point) {
  double height = 0.0;
  for (const Step& step : steps) {
    if (step.height > height && distanceFrom(step, point).value <= 0.0) height = step.height;
  }
  return height;
}

double highestBetween(const Steps& steps, const Vector2& from, const Vector2& to) {
  const double length = (to - from).norm();
  double height = 0.0;
  for (const Step& step : steps) {
    for (double along = 0.0; along <= length && step.height > height;) {
      const double distance = distanceFrom(step, from + along * (to - from).normalized()).value;
      if (distance < kGroundSampling) height = step.height;
      along += std::max(distance, kGroundSampling);
    }
  }
  return height;
}

double levelOf(const Steps& steps, const Vector3& sole) {
  double level = 0.0;
  for (const Step& step : steps) {
    const bool isNearer = std::abs(step.height - sole.z()) < std::abs(level - sole.z());
    if (isNearer && distanceFrom(step, sole.head<2>()).value < kPlaceDoubt) level = step.height;
  }
  return level;
}

const Step* stepAt(const Steps& steps, const Vector3& topCentre) {
  for (const Step& step : steps) {
    if ((Vector3(step.centre.x(), step.centre.y(), step.height) - topCentre).norm() < kSameTop) return &step;
  }
  return nullptr;
}

Room footholdRoom(const Steps& steps, const Vector2& point, double level, double share) {
  Room least, within{-kInfinity};
  for (const Step& step : steps) {
    const double rise = step.height - level;
    const Room outside = distanceFrom(step, point);
    if (rise > kNegligibleRise) {
      keepLeast(least, outside, share * (edgeMargin(rise) + kRunUpPerRise * rise));
    } else if (rise >= -kNegligibleRise && -outside.value > within.value) {
      within = {-outside.value, -outside.direction};
    }
  }
  if (level > kNegligibleRise) keepLeast(least, within, share * edgeMargin(level));
  return least;
}

Room swingRoom(const Steps& steps, const Vector3& sole, double level) {
  Room least;
  for (const Step& step : steps) {
    const double rise = step.height - level;
    if (rise <= kNegligibleRise || sole.z() >= step.height + kWellAbove) continue;
    keepLeast(least, distanceFrom(step, sole.head<2>()), edgeMargin(rise));
  }
  return least;
}

Vector3 nearestFoothold(const Steps& steps, const Vector2& point, double share) {
  for (double away = 0.0; away <= kFurthestFoothold; away += kGroundSampling) {
    Vector3 best = Vector3::Zero();
    double mostRoom = -kInfinity;
    for (int i = 0; i < (away > 0.0 ? kFootholdBearings : 1); ++i) {
      const Vector2 place = point + Eigen::Rotation2Dd(2 * M_PI * i / kFootholdBearings) * Vector2(away, 0.0);
      const double level = groundHeight(steps, place), room = footholdRoom(steps, place, level, share).value;
      if (room <= mostRoom) continue;
      mostRoom = room;
      best << place, level;
    }
    if (mostRoom >= 0.0) return best;
  }
  return {point.x(), point.y(), groundHeight(steps, point)};
}

double swingHeight(const Scene& scene, const Vector3& from, const Vector3& to, double progress) {
  const double usual = scene.gait.swingHeight;
  const double highest = std::max({from.z(), to.z(), highestBetween(scene.steps, from.head<2>(), to.head<2>())});
  const double peak = std::max(std::min(from.z(), to.z()) + usual, highest + kLeastLiftShare * usual);
  const double level = progress < 0.5 ? from.z() : to.z();
  return level + (peak - level) * liftShare(progress, peak - level, usual);
}

void Incline::add(double ahead, double level) {
  feet_ += 1.0;
  aheads_ += ahead;
  squares_ += ahead * ahead;
  levels_ += level;
  products_ += ahead * level;
}

double Incline::pitch() const {
  constexpr double kLeastSpread = 0.01;  // m^2: feet side by side say nothing of the pitch
  const double spread = squares_ - aheads_ * aheads_ / feet_;
  return spread < kLeastSpread ? 0.0 : -std::atan((products_ - aheads_ * rise()) / spread);
}

}  // namespace ocs2_locomanip
