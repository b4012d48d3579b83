#include "ocs2_locomanip/model/object_step.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

struct Saturation {
  double value, slope;
};

Saturation saturation(double limit, double sharpness, double argument) {
  if (limit == 0.0) return {0.0, 0.0};
  const double share = std::tanh(sharpness * argument);
  return {limit * share, limit * sharpness * (1 - share * share)};
}

}  // namespace

ObjectStep::ObjectStep(const Model& model)
    : model_(&model), dynamics_(model.object, !model.scene.object.counterbalanced), end_(model.object) {
  const int size = model.object.size();
  halfway_ = meanVelocity_ = acceleration_ = next_ = effort_ = Vector::Zero(size);
  byPosition_ = byVelocity_ = byNextVelocity_ = Matrix::Zero(size, size);
  if (size > 0) {
    startInertia_ = dynamics_.massMatrix(model.nominalState.segment(model.layout.objectPosition, size)).diagonal();
  }
}

void ObjectStep::update(const double* q, const double* v, const double* w, double dt) {
  for (int i = 0; i < next_.size(); ++i) {
    halfway_[i] = q[i] + dt / 2 * w[i];
    next_[i] = q[i] + dt * w[i];
    meanVelocity_[i] = (v[i] + w[i]) / 2;
    acceleration_[i] = (w[i] - v[i]) / dt;
  }
  const RigidBodyDynamics::Linearisation& rigid = dynamics_.linearise(halfway_, meanVelocity_, acceleration_);
  effort_ = rigid.effort;
  byPosition_ = rigid.byPosition;
  byVelocity_ = rigid.byVelocity / 2 - rigid.mass / dt;
  byNextVelocity_ = dt / 2 * rigid.byPosition + rigid.byVelocity / 2 + rigid.mass / dt;
  addJointResistance(w, dt);
  if (!model_->frictionPoints.empty()) addGroundFriction(w, dt);
}

void ObjectStep::addJointResistance(const double* w, double dt) {
  for (int i = 0; i < next_.size(); ++i) {
    const JointResistance& law = model_->scene.object.joints[i].resistance;
    const Saturation recoil = saturation(law.recoil, law.recoilSharpness, next_[i] - law.rest);
    const Saturation friction = saturation(law.friction, law.frictionSharpness, w[i]);
    effort_[i] += law.stiffness * (next_[i] - law.rest) + recoil.value + law.damping * w[i] + friction.value;
    byPosition_(i, i) += law.stiffness + recoil.slope;
    byNextVelocity_(i, i) += dt * (law.stiffness + recoil.slope) + law.damping + friction.slope;
  }
}

void ObjectStep::addGroundFriction(const double* w, double dt) {
  end_.update(next_.data());
  for (int p = 0; p < count(model_->frictionPoints); ++p) {
    const GroundFriction& law = model_->scene.object.groundFriction[p];
    const int body = model_->frictionPoints[p].joint;
    const Vector3 point = end_.position(model_->frictionPoints[p]), velocity = end_.velocity(body, point, w);
    const Saturation x = saturation(law.force, law.sharpness, velocity.x());
    const Saturation y = saturation(law.force, law.sharpness, velocity.y());
    const Vector3 force(x.value, y.value, 0.0), slope(x.slope, y.slope, 0.0);
    const std::vector<int>& chain = model_->object.joints[body].chain;
    for (int joint : chain) effort_[joint] += end_.linear(joint, point).dot(force);
    for (int by : chain) {
      const Vector3 forceByPosition = slope.cwiseProduct(end_.velocityDerivative(body, point, w, by));
      const Vector3 forceByVelocity = slope.cwiseProduct(end_.linear(by, point));
      for (int joint : chain) {
        const Vector3 direction = end_.linear(joint, point);
        const double change = end_.linearDerivative(joint, by, point).dot(force) + direction.dot(forceByPosition);
        byPosition_(joint, by) += change;
        byNextVelocity_(joint, by) += dt * change + direction.dot(forceByVelocity);
      }
    }
  }
}

// A joint that a limb pressed slightly past its stop stays there rather than spring back.
std::pair<double, double> ObjectStep::speedRange(int joint, double q, double dt) const {
  const Joint& limits = model_->object.joints[joint];
  return {std::min(limits.lower - q, 0.0) / dt, std::max(limits.upper - q, 0.0) / dt};
}

// Starting from rest, where friction is steepest, Newton's steps approach the solution from one side.
// Joints are relaxed one at a time, so that each can be clamped at its stop.
void ObjectStep::coast(const double* q, const double* v, double dt, double* w) {
  constexpr int kMaxIterations = 20;
  const int size = static_cast<int>(next_.size());
  std::fill_n(w, size, 0.0);
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    double change = 0.0;
    for (int i = 0; i < size; ++i) {
      update(q, v, w, dt);
      const auto [lowest, highest] = latchedRange(model_->scene.object, i, q, w, dt, speedRange(i, q[i], dt));
      const double improved = std::clamp(w[i] - effort_[i] / byNextVelocity_(i, i), lowest, highest);
      change += std::abs(improved - w[i]);
      w[i] = improved;
    }
    if (change < 1e-6) return;
  }
}

}  // namespace ocs2_locomanip
