#include "ocs2_locomanip/ocp/ocp.hpp"

#include <algorithm>

#include "ocs2_locomanip/ocp/terms/ball_joint_clearance.hpp"
#include "ocs2_locomanip/ocp/terms/capturability.hpp"
#include "ocs2_locomanip/ocp/terms/centroidal_dynamics.hpp"
#include "ocs2_locomanip/ocp/terms/collision_avoidance.hpp"
#include "ocs2_locomanip/ocp/terms/contact_approach.hpp"
#include "ocs2_locomanip/ocp/terms/foot_flight.hpp"
#include "ocs2_locomanip/ocp/terms/friction_cone.hpp"
#include "ocs2_locomanip/ocp/terms/gripper_roll.hpp"
#include "ocs2_locomanip/ocp/terms/ground_contact.hpp"
#include "ocs2_locomanip/ocp/terms/joint_limits.hpp"
#include "ocs2_locomanip/ocp/terms/object_contact.hpp"
#include "ocs2_locomanip/ocp/terms/object_dynamics.hpp"
#include "ocs2_locomanip/ocp/terms/object_limits.hpp"
#include "ocs2_locomanip/ocp/terms/quadratic_cost.hpp"
#include "ocs2_locomanip/ocp/terms/reach_speed.hpp"
#include "ocs2_locomanip/ocp/terms/sole_orientation.hpp"
#include "ocs2_locomanip/ocp/terms/sole_pressure.hpp"
#include "ocs2_locomanip/ocp/terms/sole_spacing.hpp"
#include "ocs2_locomanip/ocp/terms/step_edges.hpp"
#include "ocs2_locomanip/ocp/terms/torque_limits.hpp"
#include "ocs2_locomanip/ocp/terms/tripod_reserve.hpp"

namespace ocs2_locomanip {
namespace {

// The next segment starts at the last knot, so its margins count for longer than one interval.
constexpr double kFinalDuration = 0.3;

/// In the halfway configuration: between parts of the robot. Two thin arms can pass through each other between knots.
double clearanceOfArms(PreComputation& pre) {
  double least = kInfinity;
  for (const Proximity& pair : pre.proximity.find(pre.halfway.robot, pre.halfway.object, pre.touchedBodies)) {
    if (pair.kind == Proximity::Kind::kRobotRobot) least = std::min(least, pair.distance);
  }
  return least;
}

}  // namespace

Terms planningTerms() {
  return {std::make_shared<QuadraticCost>(),      std::make_shared<GroundContact>(),
          std::make_shared<FootFlight>(),         std::make_shared<ObjectContactConstraint>(),
          std::make_shared<ContactApproach>(),    std::make_shared<FrictionCone>(),
          std::make_shared<JointLimits>(),        std::make_shared<ObjectLimits>(),
          std::make_shared<TorqueLimits>(),       std::make_shared<ReachSpeed>(),
          std::make_shared<CollisionAvoidance>(), std::make_shared<GripperRoll>(),
          std::make_shared<StepEdges>(),          std::make_shared<SoleOrientation>(),
          std::make_shared<SolePressure>(true),   std::make_shared<SoleSpacing>(true),
          std::make_shared<Capturability>(),      std::make_shared<TripodReserve>(),
          std::make_shared<BallJointClearance>()};
}

Ocp::Ocp(std::shared_ptr<const Model> model, Terms terms)
    : model_(std::move(model)), terms_(std::move(terms)), pre_(*model_), halfway_(pre_.now.positions.size()) {}

void Ocp::beginStage(int k, double dt, const double* state, const double* input, Stage& stage) {
  stage.clear();
  pre_.schedule = &schedule;
  pre_.targets = &targets;
  pre_.k = k;
  pre_.dt = dt;
  pre_.state = state;
  pre_.input = input;
  if (k > 0) std::swap(pre_.now, pre_.next);  // in a sweep over the knots, that one is up to date
  pre_.now.update(state + Layout::position);
}

void Ocp::approximate(int k, const double* state, const double* input, const double* nextState, Stage& stage) {
  beginStage(k, schedule.duration(k), state, input, stage);
  const int size = static_cast<int>(halfway_.size());
  halfway_ = pre_.now.positions + pre_.dt / 2 * Eigen::Map<const Vector>(input + model_->layout.velocity, size);
  pre_.halfway.update(halfway_.data());
  CentroidalDynamics().addOverInterval(pre_, stage);
  if (model_->layout.objectSize > 0) ObjectDynamics().addOverInterval(pre_, stage);

  pre_.next.update((nextState != nullptr ? nextState : stage.step.values()) + Layout::position);
  for (const auto& term : terms_) {
    if (k > 0) term->addAtKnot(pre_, stage);  // the first state is given
    term->addOverInterval(pre_, stage);
  }
}

void Ocp::restore(Trajectory& trajectory) {
  const Layout& layout = model_->layout;
  const int size = layout.objectSize;
  for (int k = 0; k < intervals() && size > 0; ++k) {
    if (schedule.holdsObject(k)) continue;
    const auto position = trajectory.states.row(k).segment(layout.objectPosition, size);
    auto velocity = trajectory.inputs.row(k).segment(layout.nextObjectVelocity, size);
    const double dt = schedule.duration(k);
    pre_.objectStep.coast(position.data(), &trajectory.states(k, layout.objectVelocity), dt, velocity.data());
    trajectory.states.row(k + 1).segment(layout.objectPosition, size) = position + dt * velocity;
    trajectory.states.row(k + 1).segment(layout.objectVelocity, size) = velocity;
  }
}

double Ocp::clearanceBetweenKnots(const Matrix& states) {
  const std::vector<Limb>& limbs = model_->scene.robot.limbs;
  const bool hasTwoArms = std::count_if(limbs.begin(), limbs.end(), [](const Limb& limb) { return !limb.foot; }) > 1;
  double least = kInfinity;
  pre_.schedule = &schedule;
  for (pre_.k = 0; pre_.k < intervals(); ++pre_.k) {
    for (double share : {0.25, 0.75}) {
      const auto between = (1 - share) * states.row(pre_.k) + share * states.row(pre_.k + 1);
      halfway_ = between.segment(Layout::position, halfway_.size());
      pre_.halfway.update(halfway_.data());
      for (const Proximity& pair : pre_.findNearFreeTips(pre_.halfway)) least = std::min(least, pair.distance);
      if (hasTwoArms) least = std::min(least, clearanceOfArms(pre_));
    }
  }
  return least;
}

void Ocp::approximateFinal(const double* state, Stage& stage) {
  beginStage(intervals(), kFinalDuration, state, nullptr, stage);
  for (const auto& term : terms_) term->addAtKnot(pre_, stage);
}

}  // namespace ocs2_locomanip
