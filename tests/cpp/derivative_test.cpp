// Every analytic derivative against central differences.
#include <gtest/gtest.h>

#include "ocs2_locomanip/ocp/nominal_targets.hpp"
#include "ocs2_locomanip/ocp/ocp.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

/// The step, the equalities and the cost at z = (state, input, next state), and their analytic Jacobian.
std::pair<Vector, Matrix> evaluate(Ocp& ocp, int k, const Vector& z) {
  Stage stage(ocp.stateSize(), ocp.inputSize());
  ocp.approximate(k, z.data(), &z[stage.inputColumn()], &z[stage.nextColumn()], stage);
  const int rows = stage.step.size() + stage.equalities.size() + 1;
  Vector values(rows);
  Matrix jacobian = Matrix::Zero(rows, z.size());
  int row = 0;
  for (const SparseRows* list : {&stage.step, &stage.equalities}) {
    for (int i = 0; i < list->size(); ++i, ++row) {
      values[row] = list->value(i);
      for (const Entry& entry : list->row(i)) jacobian(row, entry.column) += entry.value;
    }
  }
  values[row] = stage.cost;
  jacobian.row(row).head(stage.gradient.size()) = stage.gradient;
  return {values, jacobian};
}

/// Steps, a grasp, pushes on a surface and a point by arm and foot, their approaches and retreats, and a free object.
std::vector<Phase> everyMode() {
  const int g = kGround;
  return {{0.2, {0, g, g, 0, 0}}, {0.1, {g, g, g, g, 1}}, {0.2, {0, g, g, g, 1}}, {0.2, {2, g, g, g, 0}},
          {0.1, {2, g, g, g, 3}}, {0.2, {0, g, g, g, 0}}, {0.1, {g, g, g, 0, 1}}};
}

/// Far enough from the nominal pose, and close enough to the obstacles, that every barrier is active somewhere.
Vector randomPoint(const Model& model, int trial) {
  const Layout& layout = model.layout;
  Vector state = model.nominalState + 0.15 * Vector::Random(layout.stateSize);
  state.segment(Layout::position + kBaseJoints, 18) += (trial % 3) * 0.7 * Vector::Random(18);
  state.segment<3>(Layout::position) += Vector3(0.35, 0.4 * (trial % 2), -0.1);
  state[layout.objectPosition + 1] = trial % 4 == 0 ? 0.01 : trial % 4 == 1 ? 0.15 : 1.49;
  Vector input = Vector::Random(layout.inputSize);
  input.head(layout.velocity) *= trial % 2 == 0 ? 10.0 : 150.0;
  input.segment(layout.velocity + kBaseJoints, 18) *= 8.0;
  Vector z(2 * layout.stateSize + layout.inputSize);
  z << state, input, state + 0.05 * Vector::Random(layout.stateSize);
  return z;
}

Scene withStepAndSoles(Scene scene) {
  for (int hind : {2, 3}) scene.robot.limbs[hind].sole = {0.08, 0.03};
  scene.steps = {{{1.0, 0.1}, {0.5, 0.8}, 0.2, 0.1}};
  return scene;
}

class TermDerivatives : public testing::TestWithParam<int> {};

TEST_P(TermDerivatives, MatchCentralDifferences) {
  static const auto model = std::make_shared<const Model>(withStepAndSoles(toyScene()));
  Ocp ocp(model, {planningTerms().at(GetParam())}), dynamicsOnly(model, {});
  ocp.schedule = dynamicsOnly.schedule = ModeSchedule::fromPhases(model->scene, everyMode(), 0.05);
  ocp.targets = nominalTargets(*model, ocp.schedule);
  std::srand(GetParam() + 1);
  int contributions = 0;
  for (int trial = 0; trial < 3 * ocp.intervals() + 3; ++trial) {
    const int k = std::min(trial / 3, ocp.intervals() - 1);
    const Vector z = randomPoint(*model, trial);
    const auto [values, jacobian] = evaluate(ocp, k, z);
    contributions += values.size() > evaluate(dynamicsOnly, k, z).first.size() || values.tail<1>()[0] > 0.0;
    Matrix numeric = jacobian;
    for (int column = 0; column < z.size(); ++column) {
      const Vector nudge = 1e-6 * Vector::Unit(z.size(), column);
      numeric.col(column) = (evaluate(ocp, k, z + nudge).first - evaluate(ocp, k, z - nudge).first) / 2e-6;
    }
    for (int row = 0; row < values.size(); ++row) {
      const double tolerance = (row + 1 < values.size() ? 1e-6 : 1e-4) * (1 + numeric.row(row).norm());
      ASSERT_LT((numeric.row(row) - jacobian.row(row)).norm(), tolerance)
          << "knot " << k << ", row " << row << " of " << values.size() << "\n"
          << numeric.row(row) - jacobian.row(row);
    }
  }
  EXPECT_GE(contributions, 5) << "the samples do not exercise this term";
}

INSTANTIATE_TEST_SUITE_P(EachWithTheDynamics, TermDerivatives, testing::Range(0, count(planningTerms())));

TEST(RelaxedBarrier, IsSmoothAndVanishesAtItsReach) {
  const RelaxedBarrier barrier{0.2, 3.0};
  for (double h = -0.1003; h < 0.3; h += 0.001) {
    const Penalty below = barrier(h - 1e-6, 0.1), at = barrier(h, 0.1), above = barrier(h + 1e-6, 0.1);
    EXPECT_NEAR(at.slope, (above.value - below.value) / 2e-6, 1e-5);
    EXPECT_NEAR(at.curvature, (above.slope - below.slope) / 2e-6, 1e-3);
    EXPECT_NEAR(barrier(h + 0.001, 0.1).value - at.value, 0.001 * at.slope, 1e-4);
    EXPECT_EQ(at.value > 0.0, h < 0.2);
  }
}

}  // namespace
}  // namespace ocs2_locomanip
