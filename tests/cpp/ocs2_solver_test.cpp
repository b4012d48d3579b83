#include <gtest/gtest.h>

#include "ocs2_locomanip/ocp/refiner.hpp"
#include "ocs2_locomanip/ocs2/upstream_solver.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kArm = 4, kHandle = 1, kFace = 2;
constexpr Action kWalk{Action::kNoLimb, kOpen, true};

SolverSettings tightSettings() {
  SolverSettings settings = SegmentPlanner::settings();
  settings.maxIterations = 100;
  settings.feasibilityTolerance = 1e-6;
  settings.costTolerance = 1e-7;
  return settings;
}

class UpstreamOcs2 : public testing::Test {
 protected:
  void SetUp() override {
    if (!hasOcs2()) GTEST_SKIP() << "OCS2 is not in this build";
  }

  /// Poses the segment that follows the previous one; `change` is in the reference space.
  Trajectory pose(const Action& action, const std::vector<double>& change = {0, 0, 0, 0, 0}) {
    const Vector reference = state(referenceIndices(model->layout)) + Vector::Map(change.data(), count(change));
    Segment segment;
    EXPECT_TRUE(planner.pose({state, contacts, action, reference}, segment));
    if (action.limb != Action::kNoLimb) contacts[action.limb] = action.contact;
    return segment.trajectory;
  }

  void expectAgreement(const Trajectory& guess, Solver& upstream) {
    Trajectory ours = guess, theirs = guess;
    const SolveReport builtin = makeSolver("builtin")->solve(planner.problem(), tightSettings(), ours);
    const SolveReport ocs2 = upstream.solve(planner.problem(), tightSettings(), theirs);
    const double stateGap = (ours.states - theirs.states).cwiseAbs().maxCoeff();
    const double inputGap = (ours.inputs - theirs.inputs).cwiseAbs().maxCoeff();
    std::printf("cost %.4f and %.4f; states differ by %.1e, inputs by %.1e\n", builtin.cost, ocs2.cost, stateGap,
                inputGap);
    EXPECT_LT(ocs2.infeasibility, 1e-4);
    EXPECT_NEAR(ocs2.cost, builtin.cost, 0.01 * builtin.cost);
    EXPECT_LT(stateGap, 1e-3);  // m, rad, m/s
    EXPECT_LT(inputGap, 0.1);   // N, N m, rad/s
    state = ours.states.bottomRows<1>().transpose();
  }
  void expectAgreement(const Trajectory& guess) { expectAgreement(guess, *makeSolver("ocs2")); }

  std::shared_ptr<const Model> model = std::make_shared<const Model>(toyScene());
  SegmentPlanner planner{model, "builtin"};
  Vector state = model->nominalState;
  ContactState contacts = {kGround, kGround, kGround, kGround, kOpen};
};

TEST_F(UpstreamOcs2, AgreesOnWalking) { expectAgreement(pose(kWalk, {-0.5, 0.1, 0.2, 0, 0})); }

TEST_F(UpstreamOcs2, AgreesOnPushing) {
  expectAgreement(pose({kArm, kFace}));
  expectAgreement(pose(kWalk, {0.1, 0, 0, 0, 0.3}));
  EXPECT_GT(state[model->layout.objectPosition + 1], 0.1);
}

TEST_F(UpstreamOcs2, AgreesOnGrasping) {
  expectAgreement(pose({kArm, kHandle}));
  expectAgreement(pose(kWalk, {-0.25, 0, 0, -0.25, 0}));
  EXPECT_LT(state[model->layout.objectPosition], -0.15);
}

TEST_F(UpstreamOcs2, AgreesOnAnUnevenGridAsSolverAndAsMpc) {
  const Trajectory guess = pose(kWalk, {-0.3, 0, 0, 0, 0});
  ModeSchedule& schedule = planner.problem().schedule;
  Vector times = schedule.times().array() + 7.0;
  times[2] -= 0.03;
  times[7] += 0.01;
  schedule = ModeSchedule(model->scene, times, schedule.contacts());
  expectAgreement(guess);
  expectAgreement(guess, *makeUpstreamMpc());
}

TEST_F(UpstreamOcs2, ThreadsDoNotChangeTheSolution) {
  Trajectory alone = pose(kWalk, {-0.3, 0, 0, 0, 0}), shared = alone;
  SolverSettings settings = SegmentPlanner::settings();
  const auto solver = makeSolver("ocs2");
  solver->solve(planner.problem(), settings, alone);
  settings.threads = 3;
  EXPECT_EQ(solver->solve(planner.problem(), settings, shared).status, SolveStatus::kConverged);
  EXPECT_LT((alone.states - shared.states).norm(), 1e-9);
}

TEST_F(UpstreamOcs2, FailureAndCancellationAreStatuses) {
  Trajectory trajectory = pose(kWalk);
  const std::atomic<bool> cancelled = true;
  SolverSettings settings;
  settings.cancelled = &cancelled;
  const auto solver = makeSolver("ocs2");
  EXPECT_EQ(solver->solve(planner.problem(), settings, trajectory).status, SolveStatus::kCancelled);
  trajectory.inputs(3, 2) = std::nan("");
  EXPECT_EQ(solver->solve(planner.problem(), {}, trajectory).status, SolveStatus::kSingular);
}

TEST(WithoutOcs2, AskingForItSaysWhatIsNeeded) {
  if (hasOcs2()) GTEST_SKIP() << "OCS2 is in this build";
  EXPECT_THROW(makeSolver("ocs2"), std::invalid_argument);
  EXPECT_THROW(makeUpstreamMpc(), std::invalid_argument);
}

}  // namespace
}  // namespace ocs2_locomanip
