#include <gtest/gtest.h>

#include "ocs2_locomanip/ocp/refiner.hpp"
#include "real_time_probe.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kArm = 4, kHandle = 1, kFace = 2;

class Segments : public testing::Test {
 protected:
  /// Solves from the end of the previous segment; `change` is in the reference space.
  const Segment& extend(const Action& action, const std::vector<double>& change = {0, 0, 0, 0, 0}) {
    Vector reference = state(referenceIndices(model->layout));
    reference += Vector::Map(change.data(), count(change));
    const Segment& segment = *chain.emplace_back(new Segment(planner.solve({state, contacts, action, reference})));
    if (segment.failure.empty()) state = segment.trajectory.states.bottomRows<1>().transpose();
    if (action.limb != Action::kNoLimb) contacts[action.limb] = segment.phases.back().contacts[action.limb];
    return segment;
  }

  Vector3 tip(const Matrix& states, int knot, int limb) const {
    Kinematics kinematics(model->robot);
    kinematics.update(&states(knot, Layout::position));
    return kinematics.position(model->tips[limb]);
  }

  std::shared_ptr<const Model> model = std::make_shared<const Model>(toyScene());
  SegmentPlanner planner{model, "builtin"};
  Vector state = model->nominalState;
  ContactState contacts = {kGround, kGround, kGround, kGround, kOpen};
  std::vector<std::unique_ptr<Segment>> chain;
};

TEST_F(Segments, StandingCarriesTheWeight) {
  const Segment& segment = extend({});
  ASSERT_EQ(segment.failure, "");
  double lift = 0.0;
  for (int foot = 0; foot < 4; ++foot) lift += segment.trajectory.inputs.col(model->layout.wrench[foot] + 2).mean();
  EXPECT_NEAR(lift, model->mass * kGravity, 1.0);
  EXPECT_LT((state - model->nominalState).segment<3>(Layout::position).norm(), 0.02);
}

TEST_F(Segments, TrottingAdvancesWithoutSlip) {
  const Segment& segment = extend({Action::kNoLimb, kOpen, true}, {-0.5, 0, 0, 0, 0});
  ASSERT_EQ(segment.failure, "");
  EXPECT_NEAR(state[Layout::position], -0.5, 0.1);
  const Matrix& states = segment.trajectory.states;
  EXPECT_LT((tip(states, 3, 1) - tip(states, 0, 1)).norm(), 2e-3);
  EXPECT_NEAR(tip(states, 1, 0).z(), 0.02 + 0.06 * 0.75, 2e-3);
}

TEST_F(Segments, TheGuessDrawsAnIdleArmIn) {
  const int shoulder = Layout::position + model->robot.joints[model->tips[kArm].joint].chain[kBaseJoints];
  state[shoulder] = -1.5;
  Segment segment;
  ASSERT_TRUE(planner.pose({state, contacts, {}, state(referenceIndices(model->layout))}, segment));
  EXPECT_NEAR(segment.trajectory.states(segment.trajectory.inputs.rows(), shoulder), 0.0, 0.31);
}

TEST_F(Segments, APushOpensTheDoorAndCannotPullIt) {
  ASSERT_EQ(extend({kArm, kFace}).failure, "");
  const Vector touching = state;
  const int force = model->layout.wrench[kArm];
  const Segment& pull = extend({}, {0, 0, 0, -0.2, 0});
  EXPECT_TRUE(!pull.failure.empty() || pull.trajectory.inputs.col(force).maxCoeff() < 0.5);

  state = touching;
  const Segment& push = extend({Action::kNoLimb, kOpen, true}, {0.1, 0, 0, 0, 0.3});
  ASSERT_EQ(push.failure, "");
  EXPECT_GT(state[model->layout.objectPosition + 1], 0.1);
  EXPECT_LT(push.trajectory.inputs.col(force).mean(), -3.0);  // the door pushes back
}

TEST_F(Segments, AGraspPullsAndRefinementEndsAtRest) {
  ASSERT_EQ(extend({kArm, kHandle}).failure, "");
  ASSERT_EQ(extend({Action::kNoLimb, kOpen, true}, {-0.25, 0, 0, -0.25, 0}).failure, "");
  EXPECT_LT(state[model->layout.objectPosition], -0.15);
  ASSERT_EQ(extend({kArm, kOpen, true}, {-0.3, 0, 0, 0, 0}).failure, "");

  const Refinement refined = Refiner(model, "builtin", 2).refine({&*chain[0], &*chain[1], &*chain[2]}, 25);
  EXPECT_EQ(refined.report.status, SolveStatus::kConverged);
  EXPECT_LT(refined.report.violation.amount, 1.0);
  EXPECT_NEAR(refined.motion.time.tail<1>()[0], 3 * 1.2 + 0.6, 1e-9);
  EXPECT_LT(refined.motion.momentum.bottomRows<1>().norm() / model->mass, 2e-3);
}

TEST_F(Segments, TheSolverDoesNotAllocateOnceWarm) {
  ASSERT_EQ(extend({kArm, kHandle}).failure, "");
  const auto solver = makeSolver("builtin");
  long heapCalls = 0;
  for (const Action& action : {Action{Action::kNoLimb, kOpen, true}, Action{kArm, kOpen, true}}) {
    for (int pass = 0; pass < 2; ++pass) {
      Segment segment;
      Vector reference = state(referenceIndices(model->layout));
      reference[0] -= 0.2;
      ASSERT_TRUE(planner.pose({state, contacts, action, reference}, segment));
      const long before = hazardsSoFar().heapCalls;
      EXPECT_GT(solver->solve(planner.problem(), SegmentPlanner::settings(), segment.trajectory).iterations, 1);
      if (pass > 0) heapCalls += hazardsSoFar().heapCalls - before;
    }
  }
  EXPECT_EQ(heapCalls, 0);
}

TEST_F(Segments, AFarContactIsRefusedWithoutASolve) {
  state[Layout::position] = -1.0;
  const Segment& segment = extend({kArm, kHandle});
  EXPECT_EQ(segment.failure, "contact out of reach");
  EXPECT_EQ(segment.report.iterations, 0);
}

TEST_F(Segments, ImpossibleActionsAreErrors) {
  EXPECT_THROW(extend({0, kHandle}), std::invalid_argument);
  EXPECT_THROW(extend({0, kFace, true}), std::invalid_argument);
  EXPECT_THROW(extend({kArm, kOpen}), std::invalid_argument);
  EXPECT_THROW(extend({kArm, 9}), std::invalid_argument);
}

}  // namespace
}  // namespace ocs2_locomanip
