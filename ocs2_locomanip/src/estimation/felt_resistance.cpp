#include "ocs2_locomanip/estimation/felt_resistance.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kWindow = 0.3;           // s
constexpr double kFactorDeviation = 0.5;  // before anything is felt
constexpr double kEffortError = 0.008;    // N or N m, for each newton of the robot's weight
constexpr double kOffStop = 0.05;         // rad or m: a stop would be felt as resistance
constexpr double kSliding = 0.15;         // rad/s or m/s: more slowly, friction may hold any effort
constexpr double kLeastFactor = 0.5, kGreatestFactor = 3.0;

}  // namespace

FeltResistance::FeltResistance(const Model& model)
    : model_(model),
      step_(model),
      dynamics_(model.object, !model.scene.object.counterbalanced),
      information_(Matrix3::Identity() / (kFactorDeviation * kFactorDeviation)),
      evidence_(information_.diagonal()) {
  firstPositions_ = firstVelocities_ = impulse_ = middle_ = speed_ = acceleration_ = zero_ = drag_ =
      Vector::Zero(model.object.size());
}

void FeltResistance::update(const Eigen::Ref<const Vector>& positions, const Eigen::Ref<const Vector>& velocities,
                            const Vector& efforts, bool isTouched, bool isGrasped, double dt) {
  impulse_ += dt * efforts;
  elapsed_ += dt;
  wasGrasped_ &= isGrasped;
  if (isTouched && elapsed_ < kWindow) return;
  if (isTouched) fitWindow(positions, velocities);
  firstPositions_ = positions;
  firstVelocities_ = velocities;
  impulse_.setZero();
  elapsed_ = 0.0;
  wasGrasped_ = isGrasped;
}

void FeltResistance::fitWindow(const Eigen::Ref<const Vector>& positions, const Eigen::Ref<const Vector>& velocities) {
  constexpr double kInstant = 1e-6;  // s: a step this short has the efforts of one pose and speed
  middle_ = (firstPositions_ + positions) / 2;
  speed_ = (positions - firstPositions_) / elapsed_;
  acceleration_ = (velocities - firstVelocities_) / elapsed_;
  step_.update(middle_.data(), speed_.data(), speed_.data(), kInstant);
  drag_ = step_.effort() - dynamics_.inverseDynamics(middle_, speed_, zero_);
  const Vector& inertial = dynamics_.inverseDynamics(middle_, speed_, acceleration_);
  const double error = kEffortError * model_.mass * kGravity;
  for (int i = 0; i < middle_.size(); ++i) {
    if (latchOfKey(model_.scene.object, i) != nullptr) continue;  // its true stop is not known
    const Joint& joint = model_.object.joints[i];
    const auto [least, most] = std::minmax(firstPositions_[i], positions[i]);
    if (least < joint.lower + kOffStop || most > joint.upper - kOffStop) continue;
    const JointResistance& law = model_.scene.object.joints[i].resistance;
    if (law.friction > 0.0 && std::abs(speed_[i]) < kSliding) continue;
    const double stretch = middle_[i] - law.rest;
    const double spring = law.stiffness * stretch + law.recoil * std::tanh(law.recoilSharpness * stretch);
    const Vector3 parts(wasGrasped_ ? inertial[i] : 0.0, spring, drag_[i] - spring);
    const double unfitted = inertial[i] - parts[0];
    const double weight = 1 / (error * error + unfitted * unfitted);
    information_ += weight * parts * parts.transpose();
    evidence_ += weight * (impulse_[i] / elapsed_ - factors_.mass * unfitted) * parts;
  }
  const Vector3 fit = information_.llt().solve(evidence_).cwiseMin(kGreatestFactor);
  factors_ = {std::max(fit[0], kLeastFactor), std::max(fit[1], 0.0), std::max(fit[2], kLeastFactor)};
}

}  // namespace ocs2_locomanip
