#pragma once

#include "check_families.hpp"

namespace ocs2_locomanip {

/// A standing flat foot lies level on the ground, does not turn, and bears no torque that would tip or twist it. How
/// far the sole reaches is read from the foot's collision shapes, not from what the robot's file declares.
class SoleCheck {
 public:
  /// Adds no finding for a robot without soles.
  SoleCheck(const Replay& replay, Findings& findings);

  /// For a stance from knot `first` to knot `last`.
  void check(int limb, int first, int last);

 private:
  double reach(int limb, int knot, const Vector3& centre, const Vector3& direction) const;

  const Replay& replay_;
  Worst *torque_ = nullptr, *turn_ = nullptr, *corner_ = nullptr;
};

}  // namespace ocs2_locomanip
