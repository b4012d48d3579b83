#pragma once

#include "ocs2_locomanip/ocp/limb_ik.hpp"

namespace ocs2_locomanip {

/// Guesses the joints of one limb that makes a contact: where it touches, its approach, and a way round the object.
class ReachInitializer {
 public:
  /// The limb is free from knot `liftOff` and touches at knot `touch` of the schedule that `pre` points to.
  ReachInitializer(PreComputation& pre, LimbIk& ik, Matrix& states, int limb, int liftOff, int touch);

  /// False if the contact is out of reach. On a surface, `bias` (world axes) shifts the place that is chosen.
  bool guess(const Vector3& bias);

 private:
  bool findTouchingPose();
  Vector2 placeOnContact(const Vector3& shift);
  void shiftAlongSurface(const Vector3& bias);
  int approach();
  void travel(int aligned);
  double travelThrough(const Vector& via, int aligned);

  double* positions(int knot) { return &states_(knot, Layout::position); }
  Vector copyPositions(int knot) { return Vector::Map(positions(knot), pre_.now.positions.size()); }
  void blendLimb(const double* from, const double* to, double share, double* q) const;

  PreComputation& pre_;
  LimbIk& ik_;
  Matrix& states_;
  const Model& model_;
  const int limb_, liftOff_, touch_, contact_;
  const std::vector<int>& chain_;
};

}  // namespace ocs2_locomanip
