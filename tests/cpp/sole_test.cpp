// A sole's limits against what forces at its four corners can add up to.
#include "ocs2_locomanip/model/sole.hpp"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <algorithm>

namespace ocs2_locomanip {
namespace {

TEST(SoleLimits, AreFacesOfTheConeThatItsCornersSpan) {
  Limb foot;
  foot.radius = 0.02;
  foot.sole = {0.11, 0.04};
  const double heading = 0.8, friction = 0.6, slope = 0.7 * friction;
  const Matrix3 axes = Eigen::AngleAxisd(heading, Vector3::UnitZ()).toRotationMatrix();
  Eigen::Matrix<double, 16, 6> edges;  // of each corner's friction pyramid, as wrenches at the foot's origin
  for (int i = 0; i < edges.rows(); ++i) {
    const auto sign = [&](int bit) { return (i >> bit & 1) != 0 ? 1.0 : -1.0; };
    const Vector3 corner = axes * Vector3(sign(0) * foot.sole.x(), sign(1) * foot.sole.y(), -foot.radius);
    const Vector3 force = axes * Vector3(sign(2) * slope, sign(3) * slope, 1.0);
    edges.row(i) << force.transpose(), corner.cross(force).transpose();
  }
  const auto limits = soleLimits(foot, heading, 1.0, friction);
  for (const Vector6& limit : limits) {
    const Vector margins = edges * limit;
    EXPECT_GT(margins.minCoeff(), -1e-12);
    const Matrix touching = (margins.array() < 1e-12).cast<double>().matrix().asDiagonal() * edges;
    EXPECT_EQ(Eigen::FullPivLU<Matrix>(touching).setThreshold(1e-9).rank(), 5)
        << "it touches the cone in less than a face";
    EXPECT_EQ(std::count(limits.begin(), limits.end(), limit), 1);
  }
}

}  // namespace
}  // namespace ocs2_locomanip
