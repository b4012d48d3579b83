#include <gtest/gtest.h>

#include <Eigen/LU>
#include <optional>
#include <random>

#include "ocs2_locomanip/control/whole_body_controller.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

class Draws {
 public:
  Matrix matrix(int rows, int columns) {
    Matrix result(rows, columns);
    for (int i = 0; i < result.size(); ++i) result.data()[i] = normal_(engine_);
    return result;
  }
  Vector vector(int size) { return matrix(size, 1); }

 private:
  std::mt19937 engine_{7};
  std::normal_distribution<double> normal_;
};

/// Tries every set of active constraints for the point that meets the optimality conditions.
std::optional<Vector> solveByEnumeration(const Matrix& hessian, const Vector& gradient, const Matrix& rows,
                                         const Vector& bounds) {
  const int n = count(gradient), m = count(bounds);
  for (int active = 0; active < 1 << m; ++active) {
    Matrix kkt = Matrix::Identity(n + m, n + m);
    Vector right = Vector::Zero(n + m);
    kkt.topLeftCorner(n, n) = hessian;
    right.head(n) = -gradient;
    for (int i = 0; i < m; ++i) {
      if ((active >> i & 1) == 0) continue;
      kkt.row(n + i).head(n) = kkt.col(n + i).head(n) = rows.row(i);
      kkt(n + i, n + i) = 0.0;
      right[n + i] = bounds[i];
    }
    const Eigen::FullPivLU<Matrix> factors(kkt);
    if (!factors.isInvertible()) continue;
    const Vector point = factors.solve(right);
    if (point.tail(m).minCoeff() > -1e-9 && (rows.lazyProduct(point.head(n)) - bounds).maxCoeff() < 1e-9) {
      return point.head(n);
    }
  }
  return std::nullopt;
}

TEST(ActiveSetQp, AgreesWithEnumerationOnFeasibleAndInfeasibleProblems) {
  Draws draws;
  ActiveSetQp qp(6, 8);
  int infeasible = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const int size = 2 + trial % 4;
    const Matrix root = draws.matrix(size + 1, size), hessian = root.transpose().lazyProduct(root);
    Matrix rows = draws.matrix(7, size);
    rows.row(6) = 2 * rows.row(0);  // dependent normals
    const Vector gradient = 3 * draws.vector(size), bounds = draws.vector(7);
    const std::optional<Vector> expected = solveByEnumeration(hessian, gradient, rows, bounds);
    Eigen::MatrixXd overwritten = hessian;
    Vector solution(size);
    ASSERT_EQ(qp.solve(overwritten, gradient, rows, bounds, solution), expected.has_value()) << trial;
    if (expected) {
      EXPECT_LT((solution - *expected).norm(), 1e-6 * (1 + expected->norm())) << trial;
    }
    infeasible += !expected;
  }
  EXPECT_GT(infeasible, 20);
  EXPECT_LT(infeasible, 150);
}

LinearRows toRows(const Matrix& rows, const Vector& values) {
  LinearRows result(count(values), static_cast<int>(rows.cols()));
  result.clear(static_cast<int>(rows.cols()));
  for (int i = 0; i < values.size(); ++i) result.add(values[i]) = rows.row(i);
  return result;
}

TEST(HierarchicalQp, ALowerPriorityNeverDisturbsAHigherOne) {
  constexpr int kSize = 12;
  Draws draws;
  HierarchicalQp qp(kSize, 20);
  int improved = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const Vector inside = draws.vector(kSize);
    const Matrix fixed = draws.matrix(3, kSize), limits = draws.matrix(10, kSize);
    const LinearRows equalities = toRows(fixed, fixed.lazyProduct(inside));
    const LinearRows inequalities = toRows(limits, limits.lazyProduct(inside) + draws.vector(10).cwiseAbs());
    // The higher task contradicts itself, and the lower one is a thousand times as strong.
    const LinearRows higher = toRows(draws.matrix(2, kSize).replicate(2, 1), 5 * draws.vector(4));
    const LinearRows lower = toRows(1e3 * draws.matrix(kSize, kSize), 1e4 * draws.vector(kSize));
    const auto residual = [&](const LinearRows& task) -> Vector {
      return task.rows().lazyProduct(qp.solution()) - task.values();
    };

    ASSERT_TRUE(qp.constrain(equalities, inequalities) && qp.minimise(higher));
    const Vector higherAlone = residual(higher), lowerBefore = residual(lower);
    ASSERT_TRUE(qp.minimise(lower));
    EXPECT_LT((residual(higher) - higherAlone).norm(), 1e-8);
    EXPECT_LT(residual(equalities).norm(), 1e-8);
    EXPECT_LT(residual(inequalities).maxCoeff(), 1e-6);
    improved += residual(lower).norm() < 0.99 * lowerBefore.norm();
  }
  EXPECT_GT(improved, 80) << "the inequalities seldom leave the lower task nothing";
}

class WholeBody : public testing::Test {
 protected:
  /// In mid-trot with a grasp, somewhere near the standing posture, and asked for motion `wildness` times as large.
  void draw(double wildness) {
    const int size = model->robot.size();
    measured.q = model->nominalState.tail(size) + 0.1 * draws.vector(size);
    measured.v = 0.5 * draws.vector(size);
    measured.kinematics.update(measured.q.data());
    measured.centroidal.update(measured.kinematics, measured.v.data());
    setpoint.q = measured.q + 0.01 * wildness * draws.vector(size);
    setpoint.v = measured.v;
    setpoint.momentum = measured.momentum();
    const int contacts[] = {kGround, kOpen, kOpen, kGround, kGrasp};
    for (int limb = 0; limb < model->limbCount(); ++limb) {
      setpoint.limbs[limb] = {contacts[limb], {measured.tip(limb)}, 3 * wildness * draws.vector(6)};
      setpoint.limbs[limb].tip.acceleration = wildness * draws.vector(3);
    }
  }

  /// By second differences of the tip's position.
  Vector3 tipAcceleration(int limb) const {
    constexpr double kStep = 1e-5;
    Kinematics kinematics(model->robot);
    Vector3 sum = -2 * measured.tip(limb).position;
    for (double time : {-kStep, kStep}) {
      const Vector q = measured.q + time * measured.v + time * time / 2 * wbc.accelerations();
      kinematics.update(q.data());
      sum += kinematics.position(model->tips[limb]);
    }
    return sum / (kStep * kStep);
  }

  Draws draws;
  std::shared_ptr<const Model> model = trackingModel(toyScene());
  Measurement measured{*model};
  Setpoint setpoint{*model};
  WholeBodyController wbc{*model};
};

TEST_F(WholeBody, TheFirstPriorityHoldsWhateverIsAsked) {
  RigidBodyDynamics dynamics(model->robot);
  int saturated = 0;
  for (int trial = 0; trial < 60; ++trial) {
    draw(trial % 2 == 0 ? 1.0 : 300.0);
    ASSERT_TRUE(wbc.solve(measured, setpoint)) << trial;
    Vector effort = dynamics.inverseDynamics(measured.q, measured.v, wbc.accelerations());
    for (int limb = 0; limb < model->limbCount(); ++limb) {
      const Vector6 wrench = wbc.wrench(limb);
      const Vector3 tip = measured.tip(limb).position;
      for (int joint : model->robot.joints[model->tips[limb].joint].chain) {
        effort[joint] -= measured.kinematics.linear(joint, tip).dot(wrench.head<3>()) +
                         measured.kinematics.angular(joint).dot(wrench.tail<3>());
      }
      if (setpoint.limbs[limb].contact != kGround) continue;
      EXPECT_LE(wrench.head<2>().norm(), model->scene.friction * wrench.z() + 1e-5);
      const Vector3 slip = measured.kinematics.velocity(model->tips[limb].joint, tip, measured.v.data());
      EXPECT_LT(tipAcceleration(limb).cross(slip.normalized()).norm(), 1e-3) << "a foot only brakes its slip";
      EXPECT_LT(tipAcceleration(limb).dot(slip), 0.0);
    }
    EXPECT_LT(effort.head<kBaseJoints>().norm(), 1e-6);
    EXPECT_LT((effort.tail(wbc.torques().size()) - wbc.torques()).norm(), 1e-6);
    EXPECT_LE(wbc.torques().cwiseAbs().maxCoeff(), 50.0);
    saturated += wbc.torques().cwiseAbs().maxCoeff() > 47.0;
  }
  EXPECT_GT(saturated, 20);
}

TEST_F(WholeBody, PreferredGroundForcesLeaveTheTrackedTasksAlone) {
  int squeezed = 0;
  for (int trial = 0; trial < 20; ++trial) {
    draw(1.0);
    ASSERT_TRUE(wbc.solve(measured, setpoint));
    const Vector accelerations = wbc.accelerations();
    const Vector6 hand = wbc.wrench(4), foot = wbc.wrench(0);
    setpoint.limbs[0].wrench += 1e3 * Vector6::UnitX();
    ASSERT_TRUE(wbc.solve(measured, setpoint));
    EXPECT_LT((wbc.accelerations() - accelerations).norm(), 1e-6);
    EXPECT_LT((wbc.wrench(4) - hand).norm(), 1e-6);
    squeezed += (wbc.wrench(0) - foot).norm() > 1.0;
  }
  EXPECT_GT(squeezed, 5) << "feet that are within their pyramids may squeeze the ground";
}

TEST_F(WholeBody, TracksTheWrenchOnTheObjectAndTheFeetInTheAir) {
  draw(1.0);
  for (int limb = 0; limb < model->limbCount(); ++limb) {
    setpoint.limbs[limb].tip.velocity =
        measured.kinematics.velocity(model->tips[limb].joint, measured.tip(limb).position, measured.v.data());
  }
  ASSERT_TRUE(wbc.solve(measured, setpoint));
  EXPECT_LT((wbc.wrench(4) - setpoint.limbs[4].wrench).norm(), 0.5);
  EXPECT_LT((tipAcceleration(1) - setpoint.limbs[1].tip.acceleration).norm(), 1e-2);
}

}  // namespace
}  // namespace ocs2_locomanip
