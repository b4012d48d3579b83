#pragma once

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// All that a robot's owner may need to tune. Each follows from the robot's weight and height, unless the `control`
/// section of its file gives it, under the same name in snake_case. docs/control.md has the rules.
struct Tuning {
  /// @throws std::invalid_argument if the file's section has an unknown name, or a value that is not positive.
  explicit Tuning(const Model& model);

  double baseStiffness;     ///< 1/s^2
  double tipStiffness;      ///< 1/s^2, of hands and lifted feet
  double contactStiffness;  ///< N/m, of a spring that adds to the planned force on the object
  double maxExtraForce;     ///< N, about the most that a limb adds to its planned force
  double driveStiffness;    ///< effort limits per radian
  double driveDamping;      ///< effort limits per radian a second
  double torqueShare;       ///< of each effort limit; the rest is left to the drives' own feedback
  double frictionShare;     ///< of the floor's; 0.7 inscribes the WBC's pyramid in the cone
  double stepTime;          ///< s, of a step that catches the balance
  double maxBaseError;      ///< m, from the plan
  double maxTipLag;         ///< m, of a limb that the object holds back

  /// How far a touching tip's target may lead it, in metres. Its servo acts as a tenth of the robot's mass would.
  double maxLead;
  /// The part of `usualExtraForce` that builds up slowly, against a lasting error.
  double maxLastingForce;
  /// N. On a narrow footing it is less than `maxExtraForce`, which only a hard push gets. It bounds the two above.
  double usualExtraForce;
};

}  // namespace ocs2_locomanip
