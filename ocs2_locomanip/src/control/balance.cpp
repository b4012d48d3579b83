#include "ocs2_locomanip/control/balance.hpp"

#include <cmath>

#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {

double groundLevel(const Measurement& measured) {
  const Model& model = *measured.model;
  if (model.scene.steps.empty()) return 0.0;
  Incline incline;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).foot) incline.add(0.0, groundHeight(model.scene.steps, measured.tip(limb).position.head<2>()));
  }
  return incline.rise();
}

Pendulum::Pendulum(const Measurement& measured, const Vector6& outside) {
  const Model& model = *measured.model;
  const Vector3 mass = measured.kinematics.subtreeCentre(0);
  const double height = std::max(mass.z() - groundLevel(measured), model.standingHeight / 2);
  const double weight = std::max(model.mass * kGravity - outside.z(), model.mass * kGravity / 2);
  frequency = std::sqrt(weight / (model.mass * height));
  centre = mass.head<2>() + (height * outside.head<2>() + Vector2(outside[4], -outside[3])) / weight;
  capture = centre + measured.momentum().head<2>() / frequency;
}

Support::Support(const Measurement& measured, const Setpoint& setpoint, std::uint32_t without) {
  for (int limb = 0; limb < count(setpoint.limbs); ++limb) {
    if (setpoint.limbs[limb].contact != kGround || hasBit(without, limb)) continue;
    ++feet_;
    const Pose tip = measured.tip(limb);
    const Limb& foot = measured.model->limb(limb);
    for (int i = 0; i < (foot.hasSole() ? 4 : 1); ++i) {
      const Vector3 corner(i < 2 ? foot.sole.x() : -foot.sole.x(), i % 2 == 0 ? foot.sole.y() : -foot.sole.y(), 0.0);
      corners_[size_++] = (tip * Vector3(kUsableSole * corner)).head<2>();
    }
  }
}

Vector2 Support::centroid() const {
  Vector2 sum = Vector2::Zero();
  for (int i = 0; i < size_; ++i) sum += corners_[i];
  return sum / std::max(size_, 1);
}

// An edge is a pair of corners with no other to its right. Returns the margin.
double Support::findEdge(const Vector2& point, Vector2& onEdge) const {
  onEdge = size_ > 0 ? corners_[0] : point;
  bool isInside = size_ > 2;
  for (int from = 0; from < size_; ++from) {
    for (int to = 0; to < size_; ++to) {
      const Vector2 edge = corners_[to] - corners_[from], left(-edge.y(), edge.x());
      const auto isRight = [&](const Vector2& other) { return left.dot(other - corners_[from]) < -1e-9; };
      if (edge.isZero() || std::any_of(corners_.begin(), corners_.begin() + size_, isRight)) continue;
      isInside &= !isRight(point);
      const Vector2 near =
          corners_[from] + std::clamp(edge.dot(point - corners_[from]) / edge.squaredNorm(), 0.0, 1.0) * edge;
      if ((near - point).squaredNorm() < (onEdge - point).squaredNorm()) onEdge = near;
    }
  }
  return (isInside ? 1.0 : -1.0) * (onEdge - point).norm();
}

double Support::margin(const Vector2& point) const {
  Vector2 onEdge;
  return findEdge(point, onEdge);
}

Vector2 Support::nearest(const Vector2& point) const {
  Vector2 onEdge;
  return findEdge(point, onEdge) > 0.0 ? point : onEdge;
}

Vector2 Support::within(const Vector2& point, double least) const {
  const Vector2 inside = nearest(point), middle = centroid();
  const double here = margin(inside), there = margin(middle);
  if (here >= least) return inside;
  return there <= least ? middle : Vector2(inside + (least - here) / (there - here) * (middle - inside));
}

double standingMargin(const Model& model) {
  Measurement standing(model);
  standing.kinematics.update(standing.q.data());
  Setpoint setpoint(model);
  for (int limb = 0; limb < model.limbCount(); ++limb)
    setpoint.limbs[limb].contact = model.limb(limb).foot ? kGround : kOpen;
  return Support(standing, setpoint).margin(standing.kinematics.subtreeCentre(0).head<2>());
}

}  // namespace ocs2_locomanip
