#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// The worst value that one test found over a motion.
struct CheckResult {
  std::string name;
  std::string unit;
  double limit = 0.0;
  double value = 0.0;
  double time = 0.0;  ///< s, at which `value` occurs
  std::string where;  ///< the limbs, joints or links involved; may be empty

  bool passed() const { return value <= limit; }
};

struct SceneMechanics;

/// The final check: physics, contacts, limits, collisions and the task, on the URDFs' own geometry.
/// It shares no kinematics with the planner. Calls from several threads take turns.
class Checker {
 public:
  /// @throws std::invalid_argument if a URDF is broken or disagrees with the scene.
  /// `sameRobot` spares reading the robot's meshes again.
  explicit Checker(Scene scene, const Checker* sameRobot = nullptr);
  ~Checker();

  /// Every test's result. A motion that is not finite gets a single, failed one.
  /// `graze`, in metres, can only tighten the limit on overlaps other than the robot's with itself.
  /// @throws std::invalid_argument if the motion does not fit the scene.
  std::vector<CheckResult> check(const Motion& motion, double graze = kInfinity) const;

  /// Why no plan can begin at the scene's start, such as what the standing robot collides with. Empty if one can.
  std::string startProblem(double graze) const;

 private:
  std::unique_ptr<SceneMechanics> mechanics_;
  mutable std::mutex mutex_;
};

}  // namespace ocs2_locomanip
