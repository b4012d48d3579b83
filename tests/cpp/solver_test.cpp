// The structured solver against a dense solution of the same problem.
#include <gtest/gtest.h>

#include <Eigen/LU>

#include "ocs2_locomanip/solver/sqp_solver.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kStates = 5, kInputs = 7, kWidth = kStates + kInputs;

/// Random linear dynamics and equalities that involve the next state, with one pinned input and a dense cost.
struct LinearQuadratic final : Problem {
  struct Data {
    Matrix step, equalities, residuals;  // each with a last column of constants
  };

  explicit LinearQuadratic(int horizon) {
    for (int k = 0; k < horizon; ++k) {
      Data& data =
          stages.emplace_back(Data{0.5 * Matrix::Random(kStates, kWidth + 1),
                                   Matrix::Random(k % 4, kWidth + kStates + 1), Matrix::Random(9, kWidth + 1)});
      for (Matrix* matrix : {&data.step, &data.equalities, &data.residuals}) matrix->col(pinned(k)).setZero();
      data.residuals.block(0, kStates, 1, kInputs).setZero();
    }
  }

  static int pinned(int k) { return kStates + k % kInputs; }
  std::unique_ptr<Problem> clone() const override { return std::make_unique<LinearQuadratic>(*this); }
  int stateSize() const override { return kStates; }
  int inputSize() const override { return kInputs; }
  int intervals() const override { return count(stages); }
  double time(int knot) const override { return knot; }

  void approximate(int k, const double* state, const double* input, const double* next, Stage& stage) override {
    Vector z(kWidth + kStates);
    z << Vector::Map(state, kStates), Vector::Map(input, kInputs), Vector::Map(next, kStates);
    const auto forEachRow = [&](const Matrix& matrix, const auto& add) {
      for (int i = 0; i < matrix.rows(); ++i) {
        Row& row = stage.newRow();
        double value = matrix(i, matrix.cols() - 1);
        for (int j = 0; j + 1 < matrix.cols(); ++j) {
          if (matrix(i, j) != 0.0) row.add(j, matrix(i, j));
          value += matrix(i, j) * z[j];
        }
        add(row, value);
      }
    };
    approximateFinal(state, stage);
    stage.pinInput(pinned(k) - kStates);
    for (int i = kStates; i < kWidth; ++i) stage.addCost(i, quadratic(z[i], 1.0));
    forEachRow(stages[k].step, [&](Row& row, double value) { stage.addStep(row, value); });
    forEachRow(stages[k].equalities, [&](Row& row, double value) { stage.addEquality(row, value); });
    forEachRow(stages[k].residuals, [&](Row& row, double value) { stage.addCost(row, quadratic(value, 1.0)); });
  }

  void approximateFinal(const double* state, Stage& stage) override {
    stage.clear();
    for (int i = 0; i < kStates; ++i) stage.addCost(i, quadratic(state[i], 1.0));
  }

  std::vector<Data> stages;
};

/// From the KKT system over (x0, u0, x1, ...).
Vector denseSolution(const LinearQuadratic& problem, const Vector& start) {
  const int size = problem.intervals() * kWidth + kStates;
  Matrix kkt = Matrix::Zero(2 * size, 2 * size);
  Vector right = Vector::Zero(2 * size);
  kkt.topLeftCorner(size, size).setIdentity();
  kkt.block(size, 0, kStates, kStates).setIdentity();
  right.segment(size, kStates) = start;
  int row = size + kStates;
  for (int k = 0; k < problem.intervals(); ++k) {
    const auto& [step, equalities, residuals] = problem.stages[k];
    const int column = k * kWidth;
    const Matrix gram = residuals.transpose().lazyProduct(residuals);
    kkt.block(column, column, kWidth, kWidth) += gram.topLeftCorner(kWidth, kWidth);
    right.segment(column, kWidth) = -gram.col(kWidth).head(kWidth);
    kkt.block(row, column + kWidth, kStates, kStates) = -Matrix::Identity(kStates, kStates);
    for (const Matrix* matrix : {&step, &equalities}) {
      kkt.block(row, column, matrix->rows(), matrix->cols() - 1) = matrix->leftCols(matrix->cols() - 1);
      right.segment(row, matrix->rows()) = -matrix->rightCols(1);
      row += static_cast<int>(matrix->rows());
    }
    kkt(row++, column + LinearQuadratic::pinned(k)) = 1.0;
  }
  const Eigen::MatrixXd symmetric = kkt.topLeftCorner(row, row).selfadjointView<Eigen::Lower>();
  return symmetric.partialPivLu().solve(right.head(row)).head(size);
}

Trajectory randomGuess(int horizon) { return {Matrix::Random(horizon + 1, kStates), Matrix::Zero(horizon, kInputs)}; }

TEST(SqpSolver, MatchesADenseSolutionInOneStep) {
  std::srand(1);
  SqpSolver solver;  // reused, as its memory is
  for (int horizon : {20, 1, 7, 25}) {
    LinearQuadratic problem(horizon);
    Trajectory trajectory = randomGuess(horizon);
    const Vector expected = denseSolution(problem, trajectory.states.row(0));
    SolverSettings settings;
    settings.maxIterations = 1;
    EXPECT_LT(solver.solve(problem, settings, trajectory).infeasibility, 1e-9);
    for (int k = 0; k < horizon; ++k) {
      EXPECT_LT((trajectory.inputs.row(k).transpose() - expected.segment(k * kWidth + kStates, kInputs)).norm(), 1e-6);
      EXPECT_LT((trajectory.states.row(k + 1).transpose() - expected.segment((k + 1) * kWidth, kStates)).norm(), 1e-6);
    }
  }
}

TEST(SqpSolver, GivesTheSameBitsOnAnyNumberOfThreads) {
  std::srand(2);
  LinearQuadratic problem(40);
  Trajectory alone = randomGuess(40), together = alone;
  SolverSettings settings;
  EXPECT_EQ(SqpSolver().solve(problem, settings, alone).status, SolveStatus::kConverged);
  settings.threads = 3;
  SqpSolver().solve(problem, settings, together);
  EXPECT_TRUE(alone.states == together.states && alone.inputs == together.inputs);
}

TEST(SqpSolver, DropsRedundantEqualitiesAndReportsContradictoryOnes) {
  std::srand(3);
  LinearQuadratic problem(4);
  Matrix& equalities = problem.stages[3].equalities;
  equalities.row(0) = 2 * equalities.row(1);
  Trajectory trajectory = randomGuess(4);
  EXPECT_EQ(SqpSolver().solve(problem, {}, trajectory).status, SolveStatus::kConverged);
  equalities(0, equalities.cols() - 1) += 1.0;
  EXPECT_EQ(SqpSolver().solve(problem, {}, trajectory).status, SolveStatus::kSingular);
}

TEST(SqpSolver, ReportsNanAndLeavesTheGuess) {
  LinearQuadratic problem(4);
  problem.stages[2].step(1, 1) = std::numeric_limits<double>::quiet_NaN();
  const Trajectory guess = randomGuess(4);
  Trajectory trajectory = guess;
  EXPECT_EQ(SqpSolver().solve(problem, {}, trajectory).status, SolveStatus::kSingular);
  EXPECT_TRUE(trajectory.states == guess.states);
}

}  // namespace
}  // namespace ocs2_locomanip
