#include "ocs2_locomanip/control/perception.hpp"

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kGlideTime = 0.4;                      // s
constexpr double kGlideSpeed = 0.1, kGlideTurn = 0.15;  // m/s and rad/s, at the robot
constexpr int kYawJoint = 3;

/// A pose on the floor (x, y, yaw), seen from a frame that lies at `placement`.
Vector3 seenFrom(const Vector3& placement, const Vector3& pose) {
  Vector3 result = pose - placement;
  result.head<2>() = Eigen::Rotation2Dd(-placement.z()) * Vector2(result.head<2>());
  return result;
}

}  // namespace

Perception::Perception(const Model& model, const ControllerSettings& settings, SceneBelief& belief)
    : model_(model),
      settings_(settings),
      belief_(&belief),
      observer_(model),
      inWorld_(model),
      measured_(model),
      torques_(Vector::Zero(model.robot.size() - kBaseJoints)),
      places_(model.limbCount(), kOpen),
      loads_{std::vector<Vector6>(model.limbCount(), Vector6::Zero())} {}

// The robot's own pose in the frame is what must change slowly; the frame's origin may be far away.
void Perception::glide(double dt) {
  const Vector3 robot(inWorld_.q[0], inWorld_.q[1], inWorld_.q[kYawJoint]);
  Vector3 pose = seenFrom(frame_, robot);
  const Vector3 rate = (seenFrom(belief_->placement(), robot) - pose) / kGlideTime;
  pose.head<2>() += dt * limited(rate.head<2>(), kGlideSpeed);
  pose.z() += dt * std::clamp(rate.z(), -kGlideTurn, kGlideTurn);
  frame_.z() = robot.z() - pose.z();
  frame_.head<2>() = robot.head<2>() - Eigen::Rotation2Dd(frame_.z()) * Vector2(pose.head<2>());
}

void Perception::express(const RobotState& state, double nearYaw) {
  measured_.update(state, nearYaw, frame_);
  if (!settings_.observeForces) return;
  const Matrix3 rotation = toFrame().rotation;
  loads_.outside = loads_.disturbance = turned(rotation, observer_.disturbance());
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    loads_.limbs[limb] = turned(rotation, observer_.wrench(limb));
    if (places_[limb] <= kOpen) continue;
    loads_.outside += about(measured_.kinematics.subtreeCentre(0), loads_.limbs[limb], measured_.tip(limb).position);
  }
}

void Perception::update(const RobotState& state, const Setpoint& setpoint, const JointCommand& command, bool glides) {
  const double dt = state.time - inWorld_.time;
  inWorld_.update(state, inWorld_.q[kYawJoint]);
  if (state.jointTorques.size() > 0) {
    torques_ = state.jointTorques;
  } else {
    torques_ = command.torque + command.stiffness.cwiseProduct(command.position - state.jointPositions) +
               command.damping.cwiseProduct(command.velocity - state.jointVelocities);
  }
  std::uint32_t grasping = 0, bearing = 0;
  bool walks = false;
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    const LimbSetpoint& wanted = setpoint.limbs[limb];
    places_[limb] = wanted.place;
    if (wanted.contact == kGrasp || (wanted.contact == kGround && model_.limb(limb).hasSole())) grasping |= 1U << limb;
    if (wanted.contact != kOpen) bearing |= 1U << limb;
    walks |= model_.limb(limb).foot && wanted.contact == kOpen && !wanted.isNearObject;
  }
  observer_.update(inWorld_, torques_, grasping, bearing);
  belief_->update(state, inWorld_, observer_, places_);
  if (glides && walks) glide(dt);
  express(state, measured_.q[kYawJoint]);
}

void Perception::adopt(const Assignment& assignment, const RobotState& state) {
  belief_ = assignment.belief.get();
  frame_ = assignment.placement.value_or(belief_->placement());
  express(state, assignment.motion.base(0, kYawJoint));
}

void Perception::describe(const Vector& rest, Snapshot& snapshot) const {
  const Vector3 placement = belief_->placement(), sceneInFrame = seenFrom(frame_, placement);
  const auto inScene = [&](const Vector& q, Vector& result) {
    const Vector3 pose = seenFrom(sceneInFrame, {q[0], q[1], q[kYawJoint]});
    result = q;
    result.head<2>() = pose.head<2>();
    result[kYawJoint] = pose.z();
  };
  inScene(measured_.q, snapshot.positions);
  inScene(rest, snapshot.restPositions);
  const Matrix3 toScene = inverse(toPose(placement)).rotation;
  snapshot.time = inWorld_.time;
  snapshot.torques = torques_;
  snapshot.baseVelocity = toScene * inWorld_.v.head<3>();
  for (int limb = 0; limb < model_.limbCount(); ++limb) {
    snapshot.contacts[limb] = places_[limb];
    snapshot.forces.row(limb) = toScene * observer_.wrench(limb).head<3>();
  }
  snapshot.baseForce = toScene * observer_.disturbance().head<3>();
  snapshot.placement = placement;
  snapshot.objectPositions = belief_->positions();
  for (int i = 0; i < snapshot.objectPositions.size(); ++i) {
    const Joint& joint = belief_->model().object.joints[i];
    const bool hasKnownStops = i != belief_->doubtfulJoint() && latchOfKey(belief_->model().scene.object, i) == nullptr;
    if (hasKnownStops) snapshot.objectPositions[i] = std::clamp(snapshot.objectPositions[i], joint.lower, joint.upper);
  }
  snapshot.objectVelocities = belief_->velocities();
  snapshot.felt = belief_->felt();
  snapshot.sightings = belief_->sightings();
  snapshot.lastSighted = belief_->lastSighted();
}

}  // namespace ocs2_locomanip
