#pragma once

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// The postures between standing, at depth 0, and lying, at depth 1, in which the feet stay under the hips.
/// A robot on fewer than three feet cannot balance through them, and has only the first.
class Crouch {
 public:
  struct Leg {
    int limb;
    std::vector<int> joints;  ///< indices into RobotDescription::joints
    Vector3 stance;           ///< of its foot, in the root link's frame
  };

  explicit Crouch(const Model& model);

  const std::vector<Leg>& legs() const { return legs_; }
  bool isLeg(int joint) const { return isLeg_[joint]; }
  /// Metres by which the trunk sinks.
  double drop() const { return drop_; }
  double position(int joint, double depth) const;
  /// The depth whose legs are nearest to these.
  double depthOf(const Vector& positions) const;

 private:
  std::vector<Leg> legs_;
  std::vector<bool> isLeg_;
  std::vector<Vector> postures_;
  double drop_ = 0.0;
};

}  // namespace ocs2_locomanip
