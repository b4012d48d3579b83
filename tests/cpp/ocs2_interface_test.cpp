// The robot interface as OCS2's users have it: with upstream's own solver loop, and none of ours.

#include <gtest/gtest.h>

#ifndef LOCOMANIP_WITH_OCS2

TEST(RobotInterface, NeedsOcs2) { GTEST_SKIP() << "OCS2 is not in this build"; }

#else

#include <ocs2_core/misc/LinearInterpolation.h>
#include <ocs2_sqp/SqpMpc.h>

#include "ocs2_locomanip/ocp/refiner.hpp"
#include "ocs2_locomanip/ocs2/conversions.hpp"
#include "ocs2_locomanip/ocs2/locomanip_interface.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

Trajectory solve(const LocomanipInterface& robot, const ocs2::sqp::Settings& settings) {
  ocs2::SqpSolver solver(settings, robot.getOptimalControlProblem(), robot.getInitializer());
  solver.setReferenceManager(robot.getReferenceManagerPtr());
  solver.run(0.0, robot.getInitialState(), robot.mpcSettings().timeHorizon_);
  return toTrajectory(solver.primalSolution(solver.getFinalTime()));
}

Trajectory solve(const LocomanipInterface& robot) { return solve(robot, robot.sqpSettings()); }

class RobotInterface : public testing::Test {
 protected:
  std::shared_ptr<const Model> model = std::make_shared<const Model>(toyScene());
  SegmentRequest request{model->nominalState,
                         {kGround, kGround, kGround, kGround, kOpen},
                         {Action::kNoLimb, kOpen, true},
                         model->nominalState(referenceIndices(model->layout)) - 0.4 * Vector::Unit(5, 0)};
  Segment segment = SegmentPlanner(model, "builtin").solve(request);
  Motion refined() const { return Refiner(model, "builtin", 1).refine({&segment}, 20).motion; }
};

TEST_F(RobotInterface, ASegmentHasItsGaitAsModesAndTheBuiltinSolution) {
  const auto robot = LocomanipInterface::segment(model, request, 2);
  const ocs2::ModeSchedule& modes = robot.getReferenceManagerPtr()->getModeSchedule();
  double start = 0.0;
  for (const Phase& phase : segment.phases) {
    for (int limb = 0; limb < model->limbCount(); ++limb) {
      EXPECT_EQ(modes.modeAtTime(start + phase.duration / 2) >> limb & 1, phase.contacts[limb] != kOpen);
    }
    start += phase.duration;
  }
  EXPECT_LT((solve(robot).states - segment.trajectory.states).cwiseAbs().maxCoeff(), 0.03);
}

TEST_F(RobotInterface, TheCostFollowsNewTargets) {
  const auto robot = LocomanipInterface::segment(model, request);
  ocs2::TargetTrajectories targets = robot.getReferenceManagerPtr()->getTargetTrajectories();
  for (size_t k = 0; k < targets.size(); ++k) {
    targets.stateTrajectory[k][Layout::position + 1] = 0.2 * targets.timeTrajectory[k];
  }
  robot.getReferenceManagerPtr()->setTargetTrajectories(targets);
  EXPECT_GT(solve(robot).states.bottomRows<1>()[Layout::position + 1], 0.15);
}

TEST_F(RobotInterface, WhatItCannotHonourIsAnError) {
  const auto robot = LocomanipInterface::segment(model, request);
  ocs2::sqp::Settings settings = robot.sqpSettings();
  settings.dt /= 3;
  EXPECT_THROW(solve(robot, settings), std::invalid_argument);
  const auto references = robot.getReferenceManagerPtr();
  EXPECT_THROW(references->preSolverRun(0.0, 5.0, robot.getInitialState()), std::invalid_argument);
  EXPECT_THROW(references->setModeSchedule(ocs2::ModeSchedule()), std::logic_error);
  EXPECT_THROW(references->setTargetTrajectories({{0.0}, {Vector::Zero(2)}}), std::invalid_argument);
}

TEST_F(RobotInterface, TheLongHorizonHasTheBuiltinSolution) {
  const Trajectory solution = solve(LocomanipInterface::longHorizon(model, {&segment}));
  EXPECT_LT((solution.states.middleCols<6>(Layout::position) - refined().base).cwiseAbs().maxCoeff(), 0.02);
}

TEST_F(RobotInterface, SqpMpcSteersBackToThePlan) {
  const Plan plan{model->scene, refined()};
  const auto robot = LocomanipInterface::tracking(plan, 0.03);
  ocs2::SqpMpc mpc(robot.mpcSettings(), robot.sqpSettings(), robot.getOptimalControlProblem(), robot.getInitializer());
  mpc.getSolverPtr()->setReferenceManager(robot.getReferenceManagerPtr());

  ocs2::vector_t state = robot.getInitialState();
  state[Layout::position + 1] += 0.05;
  for (double time = 0.0; time < plan.motion.time.tail<1>()[0];) {  // a rate that is out of step with the knots
    ASSERT_TRUE(mpc.run(time, state));
    const ocs2::PrimalSolution solution = mpc.getSolverPtr()->primalSolution(time + 1.0);
    time += 0.0107;
    state = ocs2::LinearInterpolation::interpolate(time, solution.timeTrajectory_, solution.stateTrajectory_);
    ASSERT_LT(solution.inputTrajectory_[0].tail(model->layout.robotSize).cwiseAbs().maxCoeff(), 15.0) << time;
  }
  EXPECT_LT((state.segment<2>(Layout::position) - plan.motion.base.bottomLeftCorner<1, 2>().transpose()).norm(), 0.02);
}

}  // namespace
}  // namespace ocs2_locomanip

#endif
