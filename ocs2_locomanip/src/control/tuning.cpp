#include "ocs2_locomanip/control/tuning.hpp"

#include <cmath>
#include <stdexcept>

namespace ocs2_locomanip {

Tuning::Tuning(const Model& model) {
  std::map<std::string, double> given = model.scene.robot.control;
  const auto choose = [&](const std::string& name, double derived) {
    const auto entry = given.extract(name);
    if (entry && !(entry.mapped() > 0.0)) throw std::invalid_argument("robot.control." + name + ": must be positive");
    return entry ? entry.mapped() : derived;
  };
  const double height = model.standingHeight;
  baseStiffness = choose("base_stiffness", 100.0);
  tipStiffness = choose("tip_stiffness", 400.0);
  contactStiffness = choose("contact_stiffness", 25.0 * model.mass);
  maxExtraForce = choose("max_extra_force", 0.16 * model.mass * kGravity);
  driveStiffness = choose("drive_stiffness", 0.75);
  driveDamping = choose("drive_damping", 0.015);
  torqueShare = choose("torque_share", 0.95);
  frictionShare = choose("friction_share", 0.7);
  stepTime = choose("step_time", model.byFooting(1.1, 0.9) * std::sqrt(height / kGravity));
  maxBaseError = choose("max_base_error", 0.55 * height);
  maxTipLag = choose("max_tip_lag", 0.2 * height);
  if (!given.empty()) throw std::invalid_argument("robot.control: unknown setting '" + given.begin()->first + "'");

  usualExtraForce = model.byFooting(1.0, 0.5) * maxExtraForce;
  maxLastingForce = 0.4 * usualExtraForce;
  maxLead = (usualExtraForce - maxLastingForce) / (contactStiffness + 0.1 * model.mass * tipStiffness);
}

}  // namespace ocs2_locomanip
