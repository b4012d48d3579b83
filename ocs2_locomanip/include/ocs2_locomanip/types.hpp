#pragma once

#include <Eigen/Core>
#include <limits>

namespace ocs2_locomanip {

using Vector = Eigen::VectorXd;
using Vector2 = Eigen::Vector2d;
using Vector3 = Eigen::Vector3d;
using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix3 = Eigen::Matrix3d;
/// Row-major, so that a knot or a constraint is contiguous and NumPy shares the layout.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using IntMatrix = Eigen::Matrix<int, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kGravity = 9.81;  // m/s^2, along -z

/// What a limb touches. Values from 1 up name object contact `value - 1`.
inline constexpr int kGround = -1;
inline constexpr int kOpen = 0;

/// A container's size as a signed index.
template <typename Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace ocs2_locomanip
