#pragma once

#include "ocs2_locomanip/estimation/belief_summary.hpp"
#include "ocs2_locomanip/model/object_step.hpp"

namespace ocs2_locomanip {

/// Fits FeltFactors to the efforts with which the limbs move the object, by least squares. What the motion so far
/// does not tell stays as the model has it. Nothing allocates after construction.
class FeltResistance {
 public:
  explicit FeltResistance(const Model& model);

  /// `efforts` are those of the limbs on the object's joints. Only a grasp follows the object closely enough to
  /// tell its acceleration, and so its mass.
  void update(const Eigen::Ref<const Vector>& positions, const Eigen::Ref<const Vector>& velocities,
              const Vector& efforts, bool isTouched, bool isGrasped, double dt);
  FeltFactors factors() const { return factors_; }

 private:
  void fitWindow(const Eigen::Ref<const Vector>& positions, const Eigen::Ref<const Vector>& velocities);

  const Model& model_;
  ObjectStep step_;
  RigidBodyDynamics dynamics_;
  double elapsed_ = 0.0;
  bool wasGrasped_ = false;  ///< throughout the window
  Vector firstPositions_, firstVelocities_, impulse_, middle_, speed_, acceleration_, zero_, drag_;
  Matrix3 information_;
  Vector3 evidence_;
  FeltFactors factors_;
};

}  // namespace ocs2_locomanip
