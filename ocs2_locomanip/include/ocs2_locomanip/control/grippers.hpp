#pragma once

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/control/setpoint.hpp"

namespace ocs2_locomanip {

/// Takes each gripper through a grasp: it closes once it is on the bar, and bears nothing until it holds.
/// Nothing allocates after construction.
class Grippers {
 public:
  explicit Grippers(const Model& model) : model_(model), grasps_(model.limbCount()) {}

  /// Before a motion. A gripper that `last` has holding goes on doing so.
  void restart(const Setpoint& last);
  /// `setpoint` comes with the plan's contacts, and leaves with those that are true. `misses` are the tips' distances
  /// from their aims, and `inGrasp` the seconds of the plan since each limb's contact began.
  Fault update(double dt, std::uint32_t holding, const std::vector<double>& misses, const std::vector<double>& inGrasp,
               Setpoint& setpoint);
  /// Whether the plan must not go on yet.
  bool isAwaited() const { return isAwaited_; }

 private:
  struct Grasp {
    double waited = 0.0, closed = -kInfinity, lost = 0.0;  ///< s; `closed` is negative until it closes
    bool hasHeld = false;
  };

  const Model& model_;
  std::vector<Grasp> grasps_;
  bool isAwaited_ = false;
};

}  // namespace ocs2_locomanip
