#pragma once

#include "ocs2_locomanip/model/tree.hpp"

namespace ocs2_locomanip {

/// Pinocchio's rigid-body dynamics over a Tree's coordinates. Results stay valid until the next call. No call
/// allocates.
class RigidBodyDynamics {
 public:
  explicit RigidBodyDynamics(const Tree& tree, bool withGravity = true);
  RigidBodyDynamics(const RigidBodyDynamics& other);
  RigidBodyDynamics& operator=(const RigidBodyDynamics&) = delete;
  ~RigidBodyDynamics();

  /// M(q) a + c(q, v) + g(q)
  const Vector& inverseDynamics(const Vector& q, const Vector& v, const Vector& a);
  const Matrix& massMatrix(const Vector& q);

  struct Linearisation {
    Vector effort;
    Matrix byPosition, byVelocity, mass;
  };
  /// The inverse dynamics and their derivatives.
  const Linearisation& linearise(const Vector& q, const Vector& v, const Vector& a);

 private:
  struct Pinocchio;
  std::unique_ptr<Pinocchio> pinocchio_;
};

}  // namespace ocs2_locomanip
