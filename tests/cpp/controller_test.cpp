#include "ocs2_locomanip/control/controller.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <future>
#include <mutex>

#include "ocs2_locomanip/control/manoeuvres.hpp"
#include "ocs2_locomanip/link/udp_protocol.hpp"
#include "ocs2_locomanip/ocp/motion_reference.hpp"
#include "ocs2_locomanip/solver/solver.hpp"
#include "real_time_probe.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// The builtin solver, whose result a test may then spoil or hold back.
class Tampered final : public Solver {
 public:
  using Tamper = std::function<void(SolveReport&, Trajectory&)>;
  explicit Tampered(Tamper tamper) : tamper_(std::move(tamper)) {}

  SolveReport solve(Problem& problem, const SolverSettings& settings, Trajectory& trajectory) override {
    SolveReport report = solver_->solve(problem, settings, trajectory);
    tamper_(report, trajectory);
    return report;
  }

 private:
  Tamper tamper_;
  std::unique_ptr<Solver> solver_ = makeSolver("builtin");
};

bool operator==(const JointCommand& a, const JointCommand& b) {
  return a.torque == b.torque && a.position == b.position && a.velocity == b.velocity && a.stiffness == b.stiffness &&
         a.damping == b.damping && a.grasp == b.grasp;
}

/// A robot that is always exactly where the plan has it: first a short walk, then a grasp.
class Replay : public testing::Test {
 protected:
  static constexpr int kArm = 4;

  Replay() {
    const Vector from = standingAt(*model, Vector3::Zero());
    plan.motion = walk(*model, from, standingAt(*model, {0.1, 0.0, 0.0}), Vector::Zero(2));
    plan.motion.contacts.col(kArm).tail(plan.motion.contacts.rows() / 2).fill(1);
    path = MotionReference(*model, plan.motion, plan.scene.object.contacts).trajectory();
    putHandleInHand();
    state.jointPositions = state.jointVelocities = plan.scene.robot.standing;
    state.objectPositions = Vector::Zero(2);
    state.holding = 1U << kArm;
    measure();
  }

  void putHandleInHand() {
    const Model whole(plan.scene, Model::Scope::kMechanisms);
    Kinematics robot(whole.robot), object(whole.object);
    const Vector last = path.states.bottomRows<1>().tail(whole.robot.size()), shut = Vector::Zero(2);
    robot.update(last.data());
    object.update(shut.data());
    const Pose hand = robot.pose(whole.tips[kArm]);
    ObjectContact& handle = plan.scene.object.contacts[0];  // its link has the world's axes
    handle.position += hand.position - object.position(whole.contactFrames[0]);
    handle.axis = hand.rotation.col(0);
    handle.normal = hand.rotation.col(2);
  }

  void start(bool threaded, Tampered::Tamper tamper = [](SolveReport&, Trajectory&) {}) {
    ControllerSettings settings;
    settings.threaded = threaded;
    settings.mpcTimeout = mpcTimeout;
    controller.emplace(plan.scene, settings, std::make_unique<Tampered>(std::move(tamper)));
    controller->follow(plan, state);
  }

  void measure() {
    state.time = Controller::kPeriod * periods++;
    path.stateAt(state.time, planned);
    state.basePosition = planned.segment<3>(Layout::position);
    state.jointPositions = planned.tail(state.jointPositions.size());
    state.jointVelocities = path.inputs.row(path.interval(state.time)).tail(state.jointPositions.size());
  }

  /// Every command on the way must be fit for the drives.
  void run(double duration) {
    for (const double end = state.time + duration; state.time < end; measure()) {
      command = &controller->update(state);
      isSafe &= command->torque.cwiseAbs().maxCoeff() <= 50.0 && command->torque.allFinite() &&
                command->position.allFinite() && command->velocity.allFinite();
    }
  }

  void expect(ControlMode mode, Fault fault) {
    EXPECT_STREQ(describe(controller->status().mode), describe(mode));
    EXPECT_STREQ(describe(controller->status().fault), describe(fault));
    EXPECT_TRUE(isSafe);
  }

  Plan plan{toyScene(), {}};
  std::shared_ptr<const Model> model = trackingModel(plan.scene);
  TimedTrajectory path;
  Vector planned = model->nominalState;
  RobotState state;
  int periods = 0;
  double mpcTimeout = ControllerSettings().mpcTimeout;
  std::optional<Controller> controller;
  const JointCommand* command = nullptr;
  bool isSafe = true;
};

TEST(RealTimeProbe, SeesAllocationsAndLocks) {
  const RealTimeHazards before = hazardsSoFar();
  std::mutex mutex;
  const std::lock_guard lock(mutex);
  const std::shared_ptr<const Model> model = trackingModel(toyScene());
  EXPECT_GT(hazardsSoFar().heapCalls, before.heapCalls);
  EXPECT_GT(hazardsSoFar().locks, before.locks);
}

TEST_F(Replay, AWalkWithEveryOtherKnotLeftOutGetsItsArcsBack) {
  const Motion& fine = plan.motion;
  const int intervals = fine.intervals() / 2;
  const auto everyOther = [](const auto& rows, int count) {
    return rows(Eigen::seqN(0, count, 2), Eigen::seqN(0, rows.cols())).eval();
  };
  const auto knots = [&](const Matrix& rows) { return everyOther(rows, intervals + 1); };
  const Motion restored =
      subdivided(*model, {knots(fine.time), knots(fine.momentum), knots(fine.base), knots(fine.joints),
                          knots(fine.objectPositions), knots(fine.objectVelocities),
                          everyOther(fine.contacts, intervals), everyOther(fine.wrenches, intervals)});
  ASSERT_EQ(restored.intervals(), 2 * intervals);
  Kinematics kinematics(model->robot);
  const auto height = [&](const Motion& motion, int knot) {
    kinematics.update(configuration(motion, knot).data());
    return kinematics.position(model->tips[0]).z();
  };
  for (int k = 0; k < restored.knots(); ++k) EXPECT_NEAR(height(restored, k), height(fine, k), 0.003) << k;
  EXPECT_EQ(subdivided(*model, fine).joints, fine.joints);
}

TEST_F(Replay, NoUpdateAllocatesOrLocksInAnyMode) {
  std::promise<void> solved;
  std::once_flag once;
  mpcTimeout = 1e3;  // the replay outruns the clock
  start(true, [&](SolveReport&, Trajectory&) { std::call_once(once, [&] { solved.set_value(); }); });
  const auto withoutHazards = [&](const auto& work) {
    const RealTimeHazards before = hazardsSoFar();
    work();
    const RealTimeHazards after = hazardsSoFar();
    EXPECT_EQ(after.heapCalls, before.heapCalls) << describe(controller->status().mode);
    EXPECT_EQ(after.locks, before.locks) << describe(controller->status().mode);
  };
  withoutHazards([&] { run(0.1); });
  solved.get_future().wait();
  withoutHazards([&] { run(2.0); });
  expect(ControlMode::kFinished, Fault::kNone);

  controller->walkTo({0.1, 0.0, 0.0}, state);
  withoutHazards([&] {
    run(0.4);
    controller->stop();
    run(0.1);
    for (int period = 0; period < 30; ++period) controller->updateWithoutState();
    run(1.0);
  });
  expect(ControlMode::kStanding, Fault::kStateLost);
  controller.reset();
}

TEST_F(Replay, AHungMpcDelaysNoUpdateAndMakesTheRobotStand) {
  std::promise<void> entered, release;
  std::once_flag once;
  start(true, [&, released = release.get_future().share()](SolveReport&, Trajectory&) {
    std::call_once(once, [&] { entered.set_value(); });
    released.wait();
  });
  run(0.01);
  entered.get_future().wait();
  run(0.15);
  expect(ControlMode::kTracking, Fault::kNone);
  run(0.1);
  expect(ControlMode::kStanding, Fault::kMpcLate);
  release.set_value();
  controller.reset();
}

TEST_F(Replay, FailedMpcSolvesAreBridgedBrieflyAndNeverUsed) {
  const Tampered::Tamper failures[] = {[](SolveReport&, Trajectory& trajectory) { trajectory.inputs(0, 2) = kNan; },
                                       [](SolveReport& report, Trajectory&) { report.status = SolveStatus::kSingular; },
                                       [](SolveReport& report, Trajectory&) { report.infeasibility = 1e3; },
                                       [](SolveReport&, Trajectory&) { throw std::runtime_error("solver"); }};
  for (const Tampered::Tamper& fail : failures) {
    bool isFailing = false;
    periods = 0;
    measure();
    start(false, [&](SolveReport& report, Trajectory& trajectory) {
      if (isFailing) fail(report, trajectory);
    });
    for (bool failing : {false, true, false}) {
      isFailing = failing;
      run(0.1);
    }
    expect(ControlMode::kTracking, Fault::kNone);
    EXPECT_GE(controller->status().failedMpcSolves, 9U);
    isFailing = true;
    run(0.25);
    expect(ControlMode::kStanding, Fault::kMpcLate);
    EXPECT_EQ(controller->status().failedQps, 0U);
  }
}

TEST_F(Replay, BadStatesLeaveTheCommandAsItWas) {
  const std::function<void(RobotState&)> spoilers[] = {[](RobotState& bad) { bad.time -= Controller::kPeriod; },
                                                       [](RobotState& bad) { bad.time -= 3 * Controller::kPeriod; },
                                                       [](RobotState& bad) { bad.time += 1e6; },
                                                       [](RobotState& bad) { bad.time = kNan; },
                                                       [](RobotState& bad) { bad.jointPositions[3] = kNan; },
                                                       [](RobotState& bad) { bad.jointPositions[3] = 90.0; },
                                                       [](RobotState& bad) { bad.jointVelocities[0] = 1e300; },
                                                       [](RobotState& bad) { bad.jointVelocities.resize(3); },
                                                       [](RobotState& bad) { bad.baseOrientation.setZero(); },
                                                       [](RobotState& bad) { bad.basePosition.x() = kInfinity; },
                                                       [](RobotState& bad) { bad.baseAngularVelocity.x() = kNan; },
                                                       [](RobotState& bad) { bad.objectPositions[0] = kNan; }};
  start(false);
  for (const auto& spoil : spoilers) {
    run(0.02);
    const JointCommand before = *command;
    RobotState bad = state;
    spoil(bad);
    EXPECT_TRUE(controller->update(bad) == before);
  }
  run(0.02);
  expect(ControlMode::kTracking, Fault::kNone);
  EXPECT_EQ(controller->status().rejectedStates, std::size(spoilers));
}

TEST_F(Replay, OneWildPoseNeitherStopsNorDropsTheRobot) {
  start(false);
  run(0.1);
  const JointCommand before = *command;
  RobotState wild = state;
  wild.basePosition.x() += 5.0;
  EXPECT_TRUE(controller->update(wild) == before);
  measure();
  run(0.1);
  expect(ControlMode::kTracking, Fault::kNone);
}

TEST_F(Replay, WithoutStatesTheDrivesHoldUntilTheyAreBack) {
  start(false);
  run(1.2);
  ASSERT_NE(command->grasp, 0U);
  const double stiffness = command->stiffness[0];
  for (int period = 0; period < 200; ++period) controller->update(state);  // a frozen estimator
  expect(ControlMode::kHolding, Fault::kStateLost);
  EXPECT_EQ(command->grasp, 0U);
  EXPECT_GT(command->stiffness[0], 3 * stiffness);
  EXPECT_LT((command->position - plan.scene.robot.standing).head(12).norm(), 0.01);
  EXPECT_THROW(controller->follow(plan, state), std::logic_error);
  run(2.5);
  expect(ControlMode::kStanding, Fault::kStateLost);
  EXPECT_TRUE(controller->isReady());
}

TEST_F(Replay, AnInfeasibleQpRepeatsTheCommandAndThenHolds) {
  start(false);
  run(0.1);
  const JointCommand before = *command;
  for (int period = 0; period < 12; ++period, measure()) {
    // No torque within the limits could stop the feet. Opposite legs cancel, or the robot would seem to be running off.
    state.jointVelocities.setZero();
    for (int leg = 0; leg < 4; ++leg)
      state.jointVelocities.segment<3>(3 * leg).fill(leg == 0 || leg == 3 ? 150.0 : -150.0);
    controller->update(state);
    EXPECT_EQ(*command == before, period < 9) << period;
  }
  expect(ControlMode::kHolding, Fault::kQpFailed);
}

TEST_F(Replay, ThePlanWaitsForAGripperAndStopsIfItCatchesNothing) {
  plan.motion.contacts.col(kArm).tail(plan.motion.intervals() - 2).fill(1);  // while all feet are down
  path.states.rowwise() = path.states.row(0).eval();
  path.inputs.setZero();
  state.holding = 0;
  start(false);
  run(0.4);
  expect(ControlMode::kTracking, Fault::kNone);
  EXPECT_EQ(command->grasp, 1U << kArm);
  EXPECT_NEAR(controller->status().planTime, plan.motion.time[2], 1e-9);
  run(0.1);
  expect(ControlMode::kStanding, Fault::kContactLost);
  EXPECT_EQ(command->grasp, 0U);
}

TEST_F(Replay, ALostGraspMakesTheRobotStandButAFlickerDoesNot) {
  start(false);
  run(1.2);
  for (std::uint32_t holding : {0U, 1U << kArm}) {
    state.holding = holding;
    run(0.03);
  }
  expect(ControlMode::kTracking, Fault::kNone);
  state.holding = 0;
  run(0.07);
  expect(ControlMode::kStanding, Fault::kContactLost);
  EXPECT_EQ(command->grasp, 0U);
}

TEST_F(Replay, AStrayObjectMakesTheRobotStand) {
  start(false);
  run(1.2);
  expect(ControlMode::kTracking, Fault::kNone);
  state.objectPositions[1] = 0.5;
  run(0.35);
  expect(ControlMode::kStanding, Fault::kObjectStrayed);
}

TEST_F(Replay, AFallenRobotIsOnlyDamped) {
  start(false);
  run(0.1);
  for (double roll = 0.0; roll < 1.5; roll += 0.05) {
    state.baseOrientation << std::sin(roll / 2), 0.0, 0.0, std::cos(roll / 2);
    run(Controller::kPeriod / 2);
  }
  EXPECT_EQ(controller->status().mode, ControlMode::kDamping);
  EXPECT_TRUE(command->torque.isZero() && command->stiffness.isZero() && command->damping.minCoeff() > 0.0);
}

TEST(UdpProtocol, RefusesEveryDatagramButAWholeState) {
  std::vector<std::uint8_t> good(udp::stateSize(2, 1));
  const std::uint8_t header[] = {'L', 'M', 'S', 'T', 1, 0, 2, 1, 16};
  std::copy(std::begin(header), std::end(header), good.begin());
  good.back() = 0x40;  // the object's position is 2.0
  RobotState state;
  for (size_t size = 0; size < good.size(); ++size) EXPECT_FALSE(udp::decodeState(good.data(), size, 2, 1, state));
  for (int byte = 0; byte < 8; ++byte) {
    std::vector<std::uint8_t> bad = good;
    bad[byte] ^= 1U;
    EXPECT_FALSE(udp::decodeState(bad.data(), bad.size(), 2, 1, state)) << byte;
  }
  EXPECT_EQ(state.holding, 0U);
  ASSERT_TRUE(udp::decodeState(good.data(), good.size(), 2, 1, state));
  EXPECT_EQ(state.holding, 16U);
  EXPECT_EQ(state.objectPositions[0], 2.0);
}

}  // namespace
}  // namespace ocs2_locomanip
