#include "ocs2_locomanip/control/whole_body_controller.hpp"

#include <Eigen/LU>
#include <cmath>

#include "ocs2_locomanip/model/limb_motion.hpp"
#include "ocs2_locomanip/model/sole.hpp"

namespace ocs2_locomanip {
namespace {

/// An acceleration that closes errors of position and velocity, and its row's weight within a priority.
struct Servo {
  double stiffness, damping, weight;  // 1/s^2, 1/s

  double operator()(double error, double rateError) const { return stiffness * error + damping * rateError; }
};

constexpr Servo kPosture{100.0, 20.0, 0.02};
constexpr Servo kTrunkPosture{300.0, 35.0, 1.0};
constexpr Servo kUnbending{400.0, 20.0, 0.01};
constexpr double kUnbendingGrowth = 0.5;      // of that weight, for each radian
constexpr double kSlipDamping = 20.0;         // 1/s
constexpr double kContactDampingTime = 0.02;  // s: times the stiffness

Servo damped(double stiffness, double ratio, double weight) {
  return {stiffness, 2 * ratio * std::sqrt(stiffness), weight};
}

int maxVariables(const Model& model) { return model.robot.size() + 6 * model.limbCount(); }
int maxRows(const Model& model) { return 2 * maxVariables(model) + 4 * model.limbCount(); }

}  // namespace

WholeBodyController::WholeBodyController(const Model& model, bool trackForces)
    : model_(model),
      tuning_(model),
      trackForces_(trackForces),
      dynamics_(model.robot),
      limbs_(model.limbCount()),
      isLegJoint_(model.robot.size(), false),
      effort_(model.robot.size(), maxVariables(model)),
      bias_(Vector::Zero(model.robot.size())),
      zero_(bias_),
      torques_(Vector::Zero(model.robot.size() - kBaseJoints)),
      equalities_(maxRows(model), maxVariables(model)),
      inequalities_(maxRows(model), maxVariables(model)),
      tracking_(maxRows(model), maxVariables(model)),
      preferences_(maxRows(model), maxVariables(model)),
      qp_(maxVariables(model), maxRows(model)) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    limbs_[limb].jacobian.setZero(6, model.robot.size());
    if (!model.limb(limb).foot) continue;
    for (int joint : model.robot.joints[model.tips[limb].joint].chain) isLegJoint_[joint] = true;
  }
}

bool WholeBodyController::solve(const Measurement& measured, const Setpoint& setpoint) {
  layOut(measured, setpoint);
  addDynamics();
  addBaseTask(measured, setpoint);
  addPostureTask(measured, setpoint);
  for (int index = 0; index < count(limbs_); ++index) {
    const LimbSetpoint& wanted = setpoint.limbs[index];
    if (wanted.contact != kGround) {
      addLimbTasks(index, measured.tip(index), wanted);
      continue;
    }
    addStandingFoot(limbs_[index]);
    if (model_.limb(index).hasSole()) addSole(index, measured.tip(index));
    for (int i = 0; i < limbs_[index].wrenchSize; ++i) {
      const double weight = i < 3 ? 1.0 : 1 / model_.limb(index).sole.y();
      preferences_.add(weight * wanted.wrench[i])[limbs_[index].wrenchColumn + i] = weight;
    }
  }
  if (!qp_.constrain(equalities_, inequalities_) || !qp_.minimise(tracking_)) return false;
  qp_.minimise(preferences_);  // if it fails, the solution so far still meets all that matters
  const auto joints = torques_.size();
  torques_ = bias_.tail(joints) + effort_.bottomLeftCorner(joints, equalities_.variables()).lazyProduct(qp_.solution());
  return torques_.allFinite();
}

Vector6 WholeBodyController::wrench(int limb) const {
  Vector6 result = Vector6::Zero();
  result.head(limbs_[limb].wrenchSize) = qp_.solution().segment(limbs_[limb].wrenchColumn, limbs_[limb].wrenchSize);
  return result;
}

void WholeBodyController::layOut(const Measurement& measured, const Setpoint& setpoint) {
  const Kinematics& kinematics = measured.kinematics;
  int variables = model_.robot.size();
  effort_.leftCols(variables) = dynamics_.massMatrix(measured.q);
  bias_ = dynamics_.inverseDynamics(measured.q, measured.v, zero_);
  for (int joint = 0; joint < kBaseJoints; ++joint) {
    bias_[joint] -= tipJacobian(kinematics, joint, kinematics.subtreeCentre(0)).dot(setpoint.disturbance);
  }
  for (int index = 0; index < count(limbs_); ++index) {
    Limb& limb = limbs_[index];
    const int body = model_.tips[index].joint, contact = setpoint.limbs[index].contact;
    const Vector3 tip = kinematics.position(model_.tips[index]);
    limb.twist = limb.drift = Vector6::Zero();
    for (int joint : model_.robot.joints[body].chain) {
      const double speed = measured.v[joint];
      limb.jacobian.col(joint) = tipJacobian(kinematics, joint, tip);
      limb.drift.head<3>() += speed * kinematics.velocityDerivative(body, tip, measured.v.data(), joint);
      limb.drift.tail<3>() += speed * limb.twist.tail<3>().cross(kinematics.angular(joint));
      limb.twist += speed * limb.jacobian.col(joint);
    }
    limb.wrenchColumn = variables;
    const bool bearsTorque = contact == kGrasp || (contact == kGround && model_.limb(index).hasSole());
    limb.wrenchSize = contact == kOpen || (contact > kOpen && !trackForces_) ? 0 : bearsTorque ? 6 : 3;
    effort_.middleCols(variables, limb.wrenchSize) = -limb.jacobian.topRows(limb.wrenchSize).transpose();
    variables += limb.wrenchSize;
  }
  for (LinearRows* rows : {&equalities_, &inequalities_, &tracking_, &preferences_}) rows->clear(variables);
}

void WholeBodyController::addDynamics() {
  for (int joint = 0; joint < model_.robot.size(); ++joint) {
    const auto effort = effort_.row(joint).head(equalities_.variables());
    const double limit = tuning_.torqueShare * model_.robot.joints[joint].maxEffort;
    if (joint < kBaseJoints) {
      equalities_.add(-bias_[joint]) = effort;
    } else if (std::isfinite(limit)) {
      inequalities_.add(limit - bias_[joint]) = effort;
      inequalities_.add(limit + bias_[joint]) = -effort;
    }
  }
}

void WholeBodyController::addStandingFoot(const Limb& limb) {
  for (int i = 0; i < 3; ++i) {
    equalities_.add(-limb.drift[i] - kSlipDamping * limb.twist[i]).head(model_.robot.size()) = limb.jacobian.row(i);
  }
  for (int side = 0; side < 4; ++side) {
    auto row = inequalities_.add(0.0);
    row[limb.wrenchColumn + side / 2] = side % 2 == 0 ? 1.0 : -1.0;
    row[limb.wrenchColumn + 2] = -tuning_.frictionShare * model_.scene.friction;
  }
}

void WholeBodyController::addSole(int index, const Pose& tip) {
  const Limb& limb = limbs_[index];
  for (int i = 3; i < 6; ++i) {
    equalities_.add(-limb.drift[i] - kSlipDamping * limb.twist[i]).head(model_.robot.size()) = limb.jacobian.row(i);
  }
  for (const Vector6& limit :
       soleLimits(model_.limb(index), headingOf(tip.rotation), kUsableSole, model_.scene.friction)) {
    inequalities_.add(0.0).segment<6>(limb.wrenchColumn) = -model_.limb(index).sole.y() * limit;
  }
}

// From h' = A a + A' v: the base accelerates as the setpoint's momentum rate and the limbs' accelerations make it,
// plus feedback. Its velocity error comes from the momentum too, which unlike the MPC's velocities has no jumps.
void WholeBodyController::addBaseTask(const Measurement& measured, const Setpoint& setpoint) {
  const auto& map = measured.centroidal.byVelocity();
  const Matrix3 toTurn = map.block<3, 3>(3, 3).inverse();
  Eigen::Matrix<double, 6, 6> toBase;  // the inverse of A's first columns, which are block-triangular
  toBase << Matrix3::Identity() / model_.mass, -map.block<3, 3>(0, 3) * toTurn / model_.mass, Matrix3::Zero(), toTurn;
  const Vector6 drift = measured.centroidal.byPosition().lazyProduct(measured.v);
  const Vector6 feedforward = toBase * (model_.mass * setpoint.momentumRate - drift);
  const Vector6 rateError = toBase * (model_.mass * setpoint.momentum - measured.centroidal.value());
  for (int i = 0; i < kBaseJoints; ++i) {
    const Servo servo = i < 3 ? damped(tuning_.baseStiffness, 1.0, 1.0) : damped(1.5 * tuning_.baseStiffness, 1.0, 0.3);
    const double acceleration = feedforward[i] + servo(setpoint.q[i] - measured.q[i], rateError[i]);
    tracking_.add(servo.weight * acceleration).head(map.cols()) = servo.weight * toBase.row(i).lazyProduct(map);
  }
}

void WholeBodyController::addLimbTasks(int index, const Pose& tip, const LimbSetpoint& wanted) {
  const Limb& limb = limbs_[index];
  const Vector6 error = poseError(wanted.tip.pose, tip);
  const Vector6 rateError = (Vector6() << wanted.tip.velocity, wanted.tip.angularVelocity).finished() - limb.twist;
  for (int i = 0; i < (model_.limb(index).foot && !model_.limb(index).hasSole() ? 3 : 6); ++i) {
    const Servo servo = i < 3 ? damped(tuning_.tipStiffness, 0.88, 1.0) : damped(tuning_.tipStiffness / 2, 0.88, 0.2);
    const double acceleration = (i < 3 ? wanted.tip.acceleration[i] : 0.0) + servo(error[i], rateError[i]);
    tracking_.add(servo.weight * (acceleration - limb.drift[i])).head(model_.robot.size()) =
        servo.weight * limb.jacobian.row(i);
  }
  // A tip's servo alone yields to the object as a mass of a kilogram or two would. This spring, added to the planned
  // force, makes up for an object that is heavier or stiffer than its model.
  const Vector3 spring = tuning_.contactStiffness * (error + kContactDampingTime * rateError).head<3>();
  Vector6 wrench = wanted.wrench;
  wrench.head<3>() -= spring;
  for (int i = 0; i < limb.wrenchSize; ++i) tracking_.add(wrench[i])[limb.wrenchColumn + i] = 1.0;
}

// For an arm this shares the priority of its tip, whose task it damps near singular poses.
void WholeBodyController::addPostureTask(const Measurement& measured, const Setpoint& setpoint) {
  for (int joint = kBaseJoints; joint < model_.robot.size(); ++joint) {
    const Servo& servo = model_.isShared(joint) ? kTrunkPosture : kPosture;
    const double acceleration = servo(setpoint.q[joint] - measured.q[joint], setpoint.v[joint] - measured.v[joint]);
    LinearRows& level = isLegJoint_[joint] ? preferences_ : tracking_;
    level.add(servo.weight * acceleration)[joint] = servo.weight;
    if (!isLegJoint_[joint] || !model_.hasSoles()) continue;
    // A straight knee cannot shorten its leg, and one that is overstretched would be bent the wrong way.
    const Vector2& range = model_.easyRanges[joint];
    const double excess = measured.q[joint] - std::clamp(measured.q[joint], range[0], range[1]);
    const double weight = kUnbending.weight + kUnbendingGrowth * std::abs(excess);
    tracking_.add(weight * kUnbending(-excess, setpoint.v[joint] - measured.v[joint]))[joint] = weight;
  }
}

}  // namespace ocs2_locomanip
