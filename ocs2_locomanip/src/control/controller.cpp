#include "ocs2_locomanip/control/controller.hpp"

#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/control/contact_monitor.hpp"
#include "ocs2_locomanip/control/joint_drives.hpp"
#include "ocs2_locomanip/control/manoeuvres.hpp"
#include "ocs2_locomanip/control/motion_library.hpp"
#include "ocs2_locomanip/control/mpc.hpp"
#include "ocs2_locomanip/control/plan_follower.hpp"
#include "ocs2_locomanip/control/stand.hpp"
#include "ocs2_locomanip/control/whole_body_controller.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kMaxLimbs = 32;  // bits in a gripper mask
constexpr int kYaw = 3;
constexpr int kMaxFailedQps = 8;                        // in a row
constexpr int kStatesToRecover = 200;                   // in a row, before a held robot balances again
constexpr double kMaxJump = 0.15, kMaxJumpSpeed = 3.0;  // of the base between states: m or half radians, and per second
constexpr int kMoving = -1;
constexpr double kFallenTilt = 0.9;                        // rad
constexpr double kFallenHeight = 0.35;                     // share of the standing height
constexpr double kMaxBaseShift = 0.3, kMaxBaseTurn = 0.6;  // m and rad, from the plan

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

}  // namespace

class Controller::Implementation {
 public:
  Implementation(const Scene& scene, const ControllerSettings& settings, std::unique_ptr<Solver> solver)
      : model(trackingModel(scene)),
        mpc(model, validated(settings, scene).grid, std::move(solver), settings.threaded),
        drives(*model),
        settings_(settings),
        measured_(*model),
        setpoint_(*model),
        planned_(model->nominalState),
        follower_(*model),
        stand_(*model),
        wbc_(*model, settings.trackForces) {}

  /// The robot's base and joint positions, for a motion that is about to start.
  Vector startingPosture(const RobotState& state, double nearYaw) const {
    if (!isReady()) throw std::logic_error("the robot is not at rest: wait until the controller is ready");
    if (!isPlausible(*model, state)) throw std::invalid_argument("the robot's state is malformed");
    Measurement measured(*model);
    measured.update(state, nearYaw);
    return measured.q;
  }

  void assign(Motion motion, const Scene& scene, double leadIn, std::unique_ptr<ContactMonitor> monitor) {
    for (int limb = 0; !settings_.trackForces && limb < model->limbCount(); ++limb) {
      for (int k = 0; k < motion.contacts.rows(); ++k) {
        if (motion.contacts(k, limb) > kOpen) motion.wrenches.row(k).segment<6>(6 * limb).setZero();
      }
    }
    auto reference = std::make_shared<const MotionReference>(*model, motion, scene.object.contacts);
    mpc.setReference(++assigned_, reference);
    stopping = false;
    assignments_.back() = {assigned_, leadIn, std::move(reference), std::move(monitor)};
    assignments_.publish();
  }

  void update(const RobotState& state) {
    if (!accept(state)) {
      ++status.rejectedStates;
      return updateWithoutState();
    }
    measured_.update(state, setpoint_.q[kYaw]);
    if (hasFallen()) {
      leavePlan(Fault::kFallen, ControlMode::kDamping);
      return drives.damp();
    }
    missedStates_ = 0;
    if (status.mode == ControlMode::kHolding && ++statesWhileHolding_ < kStatesToRecover) return drives.hold(kPeriod);
    if (status.mode == ControlMode::kWaiting || status.mode == ControlMode::kHolding) takeOver();
    takeOrders(state);

    if (status.mode != ControlMode::kStanding) {
      if (const Fault fault = followPlan(state); fault != Fault::kNone) beginStanding(fault);
    }
    if (status.mode == ControlMode::kStanding) {
      stand_.update(measured_, setpoint_);
      if (stand_.hasSettled(measured_.time)) restingAfter_ = assignments_.front().number;
    }
    if (wbc_.solve(measured_, setpoint_) && drives.track(measured_, setpoint_, wbc_.torques())) {
      failedQps_ = 0;
      return;
    }
    ++status.failedQps;
    if (++failedQps_ > kMaxFailedQps) beginHolding(Fault::kQpFailed);
  }

  /// The last command stands for a while.
  void updateWithoutState() {
    if (status.mode == ControlMode::kWaiting || status.mode == ControlMode::kDamping) return;
    if (++missedStates_ * kPeriod > settings_.stateTimeout) beginHolding(Fault::kStateLost);
    if (status.mode == ControlMode::kHolding) drives.hold(kPeriod);
  }

  bool isReady() const { return restingAfter_ == assigned_; }
  const Measurement& measured() const { return measured_; }

  const std::shared_ptr<const Model> model;
  Mpc mpc;
  JointDrives drives;
  ControlStatus status;
  DurationHistogram updateTimes;
  std::atomic<bool> stopping = false;

 private:
  struct Assignment {
    int number = 0;
    double leadIn = 0.0;  ///< s, of the walk to the plan's start
    std::shared_ptr<const MotionReference> reference;
    std::unique_ptr<ContactMonitor> monitor;
  };

  /// Whether the state is plausible, and could follow the last one that was.
  bool accept(const RobotState& state) {
    if (status.mode == ControlMode::kDamping || !isPlausible(*model, state)) return false;
    const double gap = state.time - last_.time, jump = kMaxJump + kMaxJumpSpeed * gap;
    const bool follows = gap > 0.0 && gap <= settings_.stateTimeout &&
                         (state.basePosition - last_.basePosition).norm() <= jump &&
                         std::abs(state.baseOrientation.normalized().dot(last_.baseOrientation)) >= std::cos(jump);
    if (!follows && status.mode != ControlMode::kWaiting && status.mode != ControlMode::kHolding) return false;
    if (!follows) statesWhileHolding_ = 0;  // the estimator may have started over
    last_.time = state.time;
    last_.basePosition = state.basePosition;
    last_.baseOrientation = state.baseOrientation.normalized();
    return follows || status.mode == ControlMode::kWaiting;
  }

  bool hasFallen() const {
    return measured_.q.segment<2>(kYaw + 1).cwiseAbs().maxCoeff() > kFallenTilt ||
           measured_.q[2] < kFallenHeight * model->nominalState[Layout::position + 2];
  }

  void leavePlan(Fault fault, ControlMode mode) {
    if (status.fault == Fault::kNone) status.fault = fault;
    status.mode = mode;
    restingAfter_ = kMoving;
  }

  /// Begins to balance a robot that stands by other means.
  void takeOver() {
    if (status.mode == ControlMode::kHolding) assignments_.refresh();  // an order from before the fault has lapsed
    for (int limb = 0; limb < model->limbCount(); ++limb) {
      setpoint_.limbs[limb].contact = model->limb(limb).foot ? kGround : kOpen;
    }
    stand_.begin(measured_, setpoint_);
    status.mode = ControlMode::kStanding;
  }

  void beginStanding(Fault fault) {
    leavePlan(fault, ControlMode::kStanding);
    stand_.begin(measured_, setpoint_);
  }

  void beginHolding(Fault fault) {
    leavePlan(fault, ControlMode::kHolding);
    statesWhileHolding_ = failedQps_ = 0;
  }

  void takeOrders(const RobotState& state) {
    if (assignments_.refresh()) {
      status.mode = ControlMode::kTracking;
      status.fault = Fault::kNone;
      began_ = state.time;
      follower_.restart();
      measured_.update(state, assignments_.front().reference->trajectory().states(0, Layout::position + kYaw));
    }
    if (stopping.exchange(false) && status.mode != ControlMode::kStanding) beginStanding(Fault::kNone);
  }

  Fault followPlan(const RobotState& state) {
    const Assignment& assignment = assignments_.front();
    const MotionReference& reference = *assignment.reference;
    const double time = state.time - began_;
    status.planTime = time - assignment.leadIn;
    status.failedMpcSolves = mpc.failures();

    // Until the first solution comes, the reference itself serves: a motion starts at rest.
    const TimedTrajectory* solution = mpc.solution(assignment.number);
    if (settings_.useMpc) {
      if (time - (solution != nullptr ? solution->times[0] : 0.0) > settings_.mpcTimeout) return Fault::kMpcLate;
      mpc.request(assignment.number, time, measured_);
    }
    reference.trajectory().stateAt(time, planned_);
    const Eigen::Vector4d error = planned_.segment<4>(Layout::position) - measured_.q.head<4>();
    if (error.head<3>().norm() > kMaxBaseShift || std::abs(error[kYaw]) > kMaxBaseTurn) return Fault::kRobotStrayed;
    if (assignment.monitor && status.planTime >= 0.0) {
      if (const Fault fault = assignment.monitor->check(time, reference, state, measured_); fault != Fault::kNone) {
        return fault;
      }
    }
    follower_.update(time, reference, solution != nullptr ? *solution : reference.trajectory(), measured_, setpoint_);
    if (time >= reference.duration()) {
      status.mode = ControlMode::kFinished;
      restingAfter_ = assignments_.front().number;
    }
    return Fault::kNone;
  }

  const ControllerSettings settings_;
  Measurement measured_;
  Setpoint setpoint_;
  Vector planned_;
  PlanFollower follower_;
  Stand stand_;
  WholeBodyController wbc_;
  TripleBuffer<Assignment> assignments_;
  /// The number of the newest motion, and of the one after which the robot came to rest, or kMoving.
  std::atomic<int> assigned_ = 0, restingAfter_ = 0;
  RobotState last_;
  double began_ = 0.0;
  std::int64_t missedStates_ = 0;
  int statesWhileHolding_ = 0, failedQps_ = 0;
};

Controller::Controller(const Scene& scene, const ControllerSettings& settings)
    : Controller(scene, settings, makeMpcSolver(settings.solver)) {}

Controller::Controller(const Scene& scene, const ControllerSettings& settings, std::unique_ptr<Solver> mpcSolver)
    : self_(std::make_unique<Implementation>(scene, settings, std::move(mpcSolver))) {}

Controller::~Controller() = default;

void Controller::follow(const Plan& plan, const RobotState& state, const Vector3& placement) {
  const Model& model = *self_->model;
  if (!isSameRobot(plan.scene.robot, model.scene.robot)) {
    throw std::invalid_argument("the plan is for another robot than the controller's '" + model.scene.robot.name + "'");
  }
  if (!placement.allFinite()) throw std::invalid_argument("the placement must be finite");
  validateMotion(plan.scene, plan.motion);
  if (const auto size = state.objectPositions.size(); size != 0 && size != count(plan.scene.object.joints)) {
    throw std::invalid_argument("the state has another number of object joints than the plan");
  }
  Motion motion = place(plan.motion, placement);
  smoothSteps(model, motion);
  const Vector start = configuration(motion, 0), posture = self_->startingPosture(state, start[kYaw]);
  double leadIn = 0.0;
  if (!isCloseEnough(model, posture, start)) {
    const Motion approach = walk(model, posture, start, motion.objectPositions.row(0));
    leadIn = approach.time.maxCoeff();
    motion = join(approach, motion);
  }
  auto monitor = std::make_unique<ContactMonitor>(plan.scene, motion, toPose(placement));
  self_->assign(std::move(motion), plan.scene, leadIn, std::move(monitor));
}

void Controller::walkTo(const Vector3& pose, const RobotState& state) {
  if (!pose.allFinite()) throw std::invalid_argument("the pose to walk to must be finite");
  const Model& model = *self_->model;
  const Vector posture = self_->startingPosture(state, pose.z());
  self_->assign(walk(model, posture, standingAt(model, pose), {}), model.scene, 0.0, nullptr);
}

void Controller::stop() { self_->stopping = true; }

bool Controller::isReady() const { return self_->isReady(); }

const JointCommand& Controller::update(const RobotState& state) {
  const double began = threadTime();
  self_->update(state);
  self_->updateTimes.add(threadTime() - began);
  self_->mpc.catchUp();
  return self_->drives.command();
}

const JointCommand& Controller::updateWithoutState() {
  self_->updateWithoutState();
  return self_->drives.command();
}

const ControlStatus& Controller::status() const { return self_->status; }

Vector3 Controller::tipPosition(int limb) const {
  return self_->measured().kinematics.position(self_->model->tips.at(limb));
}

ControlTimings Controller::timings() const {
  const DurationHistogram &mpc = self_->mpc.solveTimes(), &wbc = self_->updateTimes;
  return {mpc.quantile(0.5), mpc.quantile(0.99), wbc.quantile(0.5), wbc.quantile(0.99)};
}

}  // namespace ocs2_locomanip
