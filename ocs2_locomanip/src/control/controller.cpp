// The controller's public face. It prepares motions on the caller's thread, and leaves each period to ControlCycle.
#include "ocs2_locomanip/control/controller.hpp"

#include <stdexcept>

#include "ocs2_locomanip/control/control_cycle.hpp"
#include "ocs2_locomanip/control/manoeuvres.hpp"
#include "ocs2_locomanip/estimation/state_estimator.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kMaxLimbs = 32;  // bits in a gripper mask
constexpr int kYaw = 3;

const ControllerSettings& validated(const ControllerSettings& settings, const Scene& scene) {
  const TrackingGrid& grid = settings.grid;
  if (!(grid.firstStep >= 0.005 && grid.horizon >= 2 * grid.firstStep && grid.horizon <= 5.0 && grid.growth >= 0.0)) {
    throw std::invalid_argument("the MPC needs steps of at least 5 ms that do not shrink, over two steps to 5 s");
  }
  if (!(settings.stateTimeout >= 2 * Controller::kPeriod && settings.mpcTimeout >= 2 * Mpc::kPeriod)) {
    throw std::invalid_argument("the state's and the MPC's timeouts must each be at least two of their periods");
  }
  if (count(scene.robot.limbs) > kMaxLimbs) throw std::invalid_argument("the controller drives at most 32 limbs");
  return settings;
}

bool isSameRobot(const RobotDescription& a, const RobotDescription& b) {
  const auto sameLink = [](const Limb& first, const Limb& second) { return first.link == second.link; };
  return a.urdf == b.urdf && a.joints == b.joints && a.lockedJoints == b.lockedJoints &&
         std::equal(a.limbs.begin(), a.limbs.end(), b.limbs.begin(), b.limbs.end(), sameLink);
}

Vector startPositions(const ObjectDescription& object) {
  Vector positions(object.joints.size());
  for (int i = 0; i < positions.size(); ++i) positions[i] = object.joints[i].start;
  return positions;
}

}  // namespace

class Controller::Implementation {
 public:
  Implementation(const Scene& scene, const ControllerSettings& chosen, std::unique_ptr<Solver> solver)
      : settings(validated(chosen, scene)),
        model(trackingModel(scene)),
        fingertips(loadFingertips(scene)),
        belief(std::make_shared<SceneBelief>(scene, Vector3::Zero(), startPositions(scene.object), fingertips,
                                             settings.doubtfulJoint)),
        lent{belief},
        orders(*model),
        mpc(model, settings, std::move(solver)),
        estimator(*model, settings.detectContacts),
        cycle(*model, settings, *belief, mpc, orders) {}

  bool isReady() const { return orders.isAtRest && !orders.assignments.isPending(); }
  void requireReady() const {
    if (!isReady()) throw std::logic_error("the robot is not at rest: wait until the controller is ready");
  }

  /// The robot's base and joint positions, seen from `placement`, for a motion that is about to start.
  Vector startingPosture(const RobotState& state, double nearYaw, const Vector3& placement) const {
    requireReady();
    if (!isPlausible(*model, state)) throw std::invalid_argument("the robot's state is malformed");
    Measurement measured(*model);
    measured.update(state, nearYaw, placement);
    return measured.q;
  }

  void requireOwnRobot(const Plan& plan) const {
    if (!isSameRobot(plan.scene.robot, model->scene.robot)) {
      throw std::invalid_argument("the plan is for another robot than the controller's '" + model->scene.robot.name +
                                  "'");
    }
    if (!plan.scene.steps.empty() && model->scene.steps.empty()) {
      throw std::invalid_argument("the plan's scene has steps, and the controller's has none");
    }
    validateMotion(plan.scene, plan.motion);
  }

  void requireOwnObject(const ObjectDescription& planned) const {
    const ObjectDescription& own = belief->model().scene.object;
    const auto isAlike = [](const ObjectContact& a, const ObjectContact& b) { return a.prehensile == b.prehensile; };
    if (own.joints.size() != planned.joints.size() ||
        !std::equal(own.contacts.begin(), own.contacts.end(), planned.contacts.begin(), planned.contacts.end(),
                    isAlike)) {
      throw std::invalid_argument("the object has other joints or contacts than the controller's");
    }
  }

  std::shared_ptr<Assignment> prepare(Motion motion, double leadIn) const {
    return std::make_shared<Assignment>(*model, belief, std::move(motion), leadIn, settings.trackForces);
  }

  int assign(const std::shared_ptr<Assignment>& assignment) {
    if (assignment->continues == 0) orders.halt = Orders::Halt::kNone;
    mpc.setAssignments(orders.assignments.add(assignment));
    orders.assignments.offer();
    return assignment->number;
  }

  template <typename Update>
  const JointCommand& timed(Update update) {
    const double began = threadTime();
    update();
    updateTimes.add(threadTime() - began);
    mpc.catchUp();
    return cycle.command();
  }

  const ControllerSettings settings;
  const std::shared_ptr<const Model> model;
  const Fingertips fingertips;
  std::shared_ptr<SceneBelief> belief;             ///< of the newest motion
  std::vector<std::shared_ptr<SceneBelief>> lent;  ///< to the cycle without a motion: the first, and those of `believe`
  Orders orders;
  Mpc mpc;
  StateEstimator estimator;
  ControlCycle cycle;
  DurationHistogram updateTimes;
};

Controller::Controller(const Scene& scene, const ControllerSettings& settings)
    : Controller(scene, settings, makeMpcSolver(settings.solver)) {}

Controller::Controller(const Scene& scene, const ControllerSettings& settings, std::unique_ptr<Solver> mpcSolver)
    : self_(std::make_unique<Implementation>(scene, settings, std::move(mpcSolver))) {}

Controller::~Controller() = default;

void Controller::follow(const Plan& plan, const RobotState& state, const Vector3& placement) {
  const Model& model = *self_->model;
  self_->requireOwnRobot(plan);
  if (!placement.allFinite()) throw std::invalid_argument("the placement must be finite");
  if (const auto size = state.objectPositions.size(); size != 0 && size != count(plan.scene.object.joints)) {
    throw std::invalid_argument("the state has another number of object joints than the plan");
  }
  Motion motion = plan.motion;
  const Vector start = configuration(motion, 0), posture = self_->startingPosture(state, start[kYaw], placement);
  const Vector object = motion.objectPositions.row(0);
  double leadIn = 0.0;
  if (!isCloseEnough(model, posture, start)) {
    const Motion approach = walk(model, posture, start, object);
    leadIn = approach.time.maxCoeff();
    motion = join(approach, motion);
  }
  self_->belief = std::make_shared<SceneBelief>(plan.scene, placement, object, self_->fingertips);
  self_->assign(self_->prepare(std::move(motion), leadIn));
}

void Controller::walkTo(const Vector3& pose, const RobotState& state) {
  if (!pose.allFinite()) throw std::invalid_argument("the pose to walk to must be finite");
  const Model& model = *self_->model;
  const Vector posture = self_->startingPosture(state, pose.z(), Vector3::Zero());
  const auto assignment = self_->prepare(walk(model, posture, standingAt(model, pose), {}), 0.0);
  assignment->placement = Vector3::Zero();
  self_->assign(assignment);
}

int Controller::execute(const Plan& plan) {
  self_->requireOwnRobot(plan);
  self_->requireOwnObject(plan.scene.object);
  self_->requireReady();
  return self_->assign(self_->prepare(plan.motion, 0.0));
}

int Controller::splice(const Plan& plan, double planTime) {
  self_->requireOwnRobot(plan);
  self_->requireOwnObject(plan.scene.object);
  const std::shared_ptr<const Assignment> running = self_->orders.assignments.active();
  if (!running || running->placement || running->belief != self_->belief) throw std::logic_error("no plan has begun");
  int knot = 0;
  (running->motion.time.array() - running->leadIn - planTime).abs().minCoeff(&knot);
  const double joinsAt = running->motion.time[knot];
  const auto assignment = self_->prepare(join(until(running->motion, knot), plan.motion), joinsAt);
  assignment->series = running->series;
  assignment->continues = running->number;
  const double time = running->timeOf(joinsAt);
  assignment->joinsAt = std::abs(assignment->timeOf(joinsAt) - time) < 1e-6 ? time : 0.0;  // or their pauses differ
  return self_->assign(assignment);
}

void Controller::believe(const Scene& scene, const Vector3& placement, const Vector& positions) {
  self_->requireOwnObject(scene.object);
  self_->requireReady();
  self_->belief = std::make_shared<SceneBelief>(scene, placement, positions, self_->fingertips);
  self_->orders.belief = self_->lent.emplace_back(self_->belief).get();
}

void Controller::stop() { self_->orders.halt = Orders::Halt::kLetGo; }

void Controller::pause() { self_->orders.halt = Orders::Halt::kPause; }

void Controller::conclude(bool isDone) {
  self_->orders.verdict = isDone ? ControlMode::kFinished : ControlMode::kGaveUp;
}

const Snapshot& Controller::snapshot() {
  self_->orders.snapshots.refresh();
  return self_->orders.snapshots.front();
}

bool Controller::isReady() const { return self_->isReady(); }

const JointCommand& Controller::update(const RobotState& state) {
  return self_->timed([&] { self_->cycle.update(&state); });
}

const JointCommand& Controller::sense(const SensorReading& reading) {
  return self_->timed([&] {
    if (self_->estimator.update(reading)) return self_->cycle.update(&self_->estimator.state());
    if (status().mode != ControlMode::kWaiting) self_->cycle.reject();
  });
}

const RobotState& Controller::estimate() const { return self_->estimator.state(); }

void Controller::see(const Sighting& sighting) { self_->cycle.perception().belief().see(sighting); }

const JointCommand& Controller::updateWithoutState() {
  self_->cycle.update(nullptr);
  return self_->cycle.command();
}

const ControlStatus& Controller::status() const { return self_->cycle.status(); }

Vector3 Controller::tipPosition(int limb) const {
  return self_->cycle.perception().inWorld().kinematics.position(self_->model->tips.at(limb));
}

ControlTimings Controller::timings() const {
  const DurationHistogram &mpc = self_->mpc.solveTimes(), &wbc = self_->updateTimes;
  return {mpc.quantile(0.5), mpc.quantile(0.99), wbc.quantile(0.5), wbc.quantile(0.99)};
}

}  // namespace ocs2_locomanip
