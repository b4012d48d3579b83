#pragma once

#include "ocs2_locomanip/control/setpoint.hpp"
#include "ocs2_locomanip/control/tuning.hpp"
#include "ocs2_locomanip/estimation/measurement.hpp"
#include "ocs2_locomanip/model/rigid_body_dynamics.hpp"
#include "ocs2_locomanip/solver/hierarchical_qp.hpp"

namespace ocs2_locomanip {

/// The second layer of the tracker (the paper's Table S7): accelerations and contact wrenches, by strict priorities.
///   1. The base's equations of motion, no motion at standing feet, torque limits, friction pyramids, soles.
///   2. The wrenches on the object, and the motion of the base, of the feet in the air and of the arms.
///   3. Ours, for what is left free: the setpoint's ground forces and posture.
/// Nothing allocates after construction.
class WholeBodyController {
 public:
  /// Without `trackForces`, a limb on the object is moved as if it were in the air.
  explicit WholeBodyController(const Model& model, bool trackForces = true);

  /// False if the first priority cannot be met; the results are then not to be used.
  bool solve(const Measurement& measured, const Setpoint& setpoint);

  /// By the inverse dynamics, for the joints after the base's.
  const Vector& torques() const { return torques_; }
  auto accelerations() const { return qp_.solution().head(model_.robot.size()); }
  Vector6 wrench(int limb) const;

 private:
  struct Limb {
    int wrenchColumn = 0, wrenchSize = 0;
    Eigen::Matrix<double, 6, Eigen::Dynamic> jacobian;
    Vector6 twist, drift;  ///< the tip's acceleration is jacobian * a + drift
  };

  void layOut(const Measurement& measured, const Setpoint& setpoint);
  void addDynamics();
  void addStandingFoot(const Limb& limb);
  void addSole(int index, const Pose& tip);
  void addBaseTask(const Measurement& measured, const Setpoint& setpoint);
  void addLimbTasks(int index, const Pose& tip, const LimbSetpoint& wanted);
  void addPostureTask(const Measurement& measured, const Setpoint& setpoint);

  const Model& model_;
  Tuning tuning_;
  bool trackForces_;
  RigidBodyDynamics dynamics_;
  std::vector<Limb> limbs_;
  std::vector<bool> isLegJoint_;
  Matrix effort_;  ///< every joint's effort is effort_ * (accelerations, wrenches) + bias_
  Vector bias_, zero_, torques_;
  LinearRows equalities_, inequalities_, tracking_, preferences_;
  HierarchicalQp qp_;
};

}  // namespace ocs2_locomanip
