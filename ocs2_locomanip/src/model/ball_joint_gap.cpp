#include "ocs2_locomanip/model/ball_joint_gap.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kGridStep = 0.25, kGridReach = 2.0;  // rad; beyond that from the standing pose, it is extrapolated

double gapBetween(const Kinematics& robot, int one, int other) {
  double least = kInfinity;
  for (const Shape& first : robot.tree().shapes) {
    for (const Shape& second : robot.tree().shapes) {
      if (first.frame.joint != one || second.frame.joint != other) continue;
      least = std::min(least, shapeDistance(first, robot.pose(first.frame), second, robot.pose(second.frame)).value);
    }
  }
  return least;
}

}  // namespace

BallJointGap::BallJointGap(const Tree& tree, int secondJoint, const Vector& standing)
    : first(tree.joints[secondJoint].parent), second(secondJoint) {
  int points[2];
  for (int i = 0; i < 2; ++i) {
    const int index = i == 0 ? first : second;
    lowest_[i] = std::max(tree.joints[index].lower, standing[index] - kGridReach);
    const double highest = std::min(tree.joints[index].upper, standing[index] + kGridReach);
    points[i] = std::max(2, 1 + static_cast<int>(std::ceil((highest - lowest_[i]) / kGridStep)));
  }
  gaps_.resize(points[0], points[1]);
  Kinematics robot(tree);
  Vector q = standing;
  for (int i = 0; i < points[0]; ++i) {
    for (int j = 0; j < points[1]; ++j) {
      q[first] = lowest_[0] + i * kGridStep;
      q[second] = lowest_[1] + j * kGridStep;
      robot.update(q.data());
      gaps_(i, j) = gapBetween(robot, tree.joints[first].parent, second);
    }
  }
}

double BallJointGap::at(const Vector2& positions, Vector2& gradient) const {
  gradient.setZero();
  if (std::isinf(gaps_(0, 0)) || !positions.allFinite()) return kInfinity;
  const Vector2 place = (positions - lowest_) / kGridStep;
  const Vector2 cell = place.array().floor().max(0.0).min(Eigen::Array2d(gaps_.rows() - 2, gaps_.cols() - 2));
  const Eigen::Matrix2d corners = gaps_.block<2, 2>(static_cast<int>(cell[0]), static_cast<int>(cell[1]));
  const Vector2 share = place - cell, across(1 - share[0], share[0]), along(1 - share[1], share[1]);
  const Vector2 rise(-1 / kGridStep, 1 / kGridStep);
  gradient << rise.dot(corners * along), across.dot(corners * rise);
  return across.dot(corners * along);
}

}  // namespace ocs2_locomanip
