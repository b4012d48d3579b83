#include "ocs2_locomanip/ocp/limb_ik.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "ocs2_locomanip/model/grasp_error.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMetresPerRadian = 0.25;
constexpr double kLimitMargin = 0.1, kLongestStep = 0.5;  // rad
constexpr double kSharedEase = 0.3;                       // of a joint that moves other limbs too
constexpr double kFacingCosine = 0.4;                     // a push may be tilted this far

}  // namespace

Vector3 LimbIk::locate(int limb, int contact, const double* q) {
  configuration_.update(q);
  return configuration_.contactPose(contact).toLocal(configuration_.tips[limb].position);
}

double LimbIk::solve(const Goal& goal, int iterations, double* q) {
  const ObjectContact& place = model_->contact(goal.contact);
  const std::vector<int>& chain = model_->robot.joints[model_->tips[goal.limb].joint].chain;
  for (int iteration = 0;; ++iteration) {
    const Vector3 local = locate(goal.limb, goal.contact, q);
    const Pose frame = configuration_.contactPose(goal.contact), &tip = configuration_.tips[goal.limb];
    Vector6 error = Vector6::Zero();
    Matrix3 byLinear = frame.rotation.transpose(), byAngular = Matrix3::Zero();
    error.head<3>() = local - goal.position;
    for (int axis = 0; goal.mayShift && axis < 2; ++axis) {
      const double edge = std::max(place.halfSize[axis] - kEdgeMargin, 0.0);
      error[axis] = local[axis] - std::clamp(local[axis], -edge, edge);
      if (error[axis] == 0.0) byLinear.row(axis).setZero();
    }
    if (place.prehensile && !goal.mayTurn) {
      const GraspError turn = graspError(frame.rotation, tip.rotation);
      error.tail<3>() = kMetresPerRadian * turn.value;
      byAngular = kMetresPerRadian * turn.jacobian;
    } else if (const double cosine = tip.rotation.col(2).dot(frame.rotation.col(2));
               cosine < kFacingCosine && !goal.mayTurn && !model_->limb(goal.limb).foot) {
      error[3] = kMetresPerRadian * (cosine - kFacingCosine);
      byAngular.row(0) = kMetresPerRadian * tip.rotation.col(2).cross(frame.rotation.col(2));
    }
    if (iteration == iterations || error.norm() < 2e-3) return error.norm();

    const auto ease = [&](int joint) { return model_->isShared(joint) ? kSharedEase : 1.0; };
    const auto column = [&](int joint) {
      Vector6 result;
      result << byLinear * configuration_.robot.linear(joint, tip.position),
          byAngular * configuration_.robot.angular(joint);
      return Vector6(ease(joint) * result);
    };
    Eigen::Matrix<double, 6, 6> gram = (1e-3 + 0.2 * error.squaredNorm()) * Eigen::Matrix<double, 6, 6>::Identity();
    for (int i = kBaseJoints; i < count(chain); ++i) {
      const Vector6 direction = column(chain[i]);
      gram.noalias() += direction * direction.transpose();
    }
    const Vector6 multipliers = gram.llt().solve(error);
    for (int i = kBaseJoints; i < count(chain); ++i) {
      const Vector2& range = model_->easyRanges[chain[i]];
      const double margin = std::min(kLimitMargin, (range[1] - range[0]) / 4);
      const double step = std::clamp(ease(chain[i]) * column(chain[i]).dot(multipliers), -kLongestStep, kLongestStep);
      q[chain[i]] = std::clamp(q[chain[i]] - step, range[0] + margin, range[1] - margin);
    }
  }
}

}  // namespace ocs2_locomanip
