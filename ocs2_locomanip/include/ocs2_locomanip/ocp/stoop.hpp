#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

/// How a robot gets its hands low: it bends its legs and leans forward, with its weight where it was. One depth, from
/// 0 to 1, says how far. The costs hold the base upright too firmly for a solve to find this by itself, so first
/// guesses and targets do. A robot whose arms reach the floor never stoops.
class Stoop {
 public:
  explicit Stoop(const Model& model);

  bool isPossible() const { return postures_.rows() > 0; }
  /// The depth at which a hand works with ease at this height above the floor.
  double depthFor(int limb, double height) const;
  /// That of a robot's positions.
  double depthOf(const double* q) const;
  /// Moves positions toward a depth, as far as `dt` allows.
  void approach(double depth, double dt, double* q) const;
  /// Lowers the targets, in good time, wherever `states` have a hand low on the object.
  void lower(const ModeSchedule& schedule, const Matrix& states, Targets& targets) const;

 private:
  Vector offset(double depth) const;

  const Model* model_;
  std::vector<double> easyHeights_;  ///< per limb: the lowest at which it works upright
  double drop_ = 0.0;                ///< m, of the base at full depth
  Matrix postures_;                  ///< at even depths, less the standing one, in the base's heading
};

}  // namespace ocs2_locomanip
