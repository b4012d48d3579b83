#pragma once

#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/model/rigid_body_dynamics.hpp"

namespace ocs2_locomanip {

/// The object's implicit step from (q, v) to (q + dt w, w). Its resistance is too stiff for an explicit one.
/// The effort that the step needs is M (w - v) / dt + c + g halfway, plus the resistance at its end.
class ObjectStep {
 public:
  explicit ObjectStep(const Model& model);

  void update(const double* q, const double* v, const double* w, double dt);

  const Vector& effort() const { return effort_; }
  const Matrix& byPosition() const { return byPosition_; }
  const Matrix& byVelocity() const { return byVelocity_; }
  const Matrix& byNextVelocity() const { return byNextVelocity_; }

  /// A constant, typical size of a joint's effort per unit of w.
  double impedance(int joint, double dt) const { return startInertia_[joint] / dt + kTypicalDamping; }

  /// The range of w that the hard stops leave a joint.
  std::pair<double, double> speedRange(int joint, double q, double dt) const;

  /// Finds w for an object that nothing touches, by Newton's method.
  void coast(const double* q, const double* v, double dt, double* w);

 private:
  static constexpr double kTypicalDamping = 10.0;

  void addJointResistance(const double* w, double dt);
  void addGroundFriction(const double* w, double dt);

  const Model* model_;
  RigidBodyDynamics dynamics_;
  Kinematics end_;
  Vector startInertia_, halfway_, meanVelocity_, acceleration_, next_, effort_;
  Matrix byPosition_, byVelocity_, byNextVelocity_;
};

}  // namespace ocs2_locomanip
