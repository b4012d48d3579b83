#include "ocs2_locomanip/check/derived_motion.hpp"

#include "replay.hpp"

namespace ocs2_locomanip {
namespace {

template <typename BodiesAtKnot>
LinkTrajectories followLinks(const Mechanism& mechanism, int knots, BodiesAtKnot bodies) {
  LinkTrajectories result{{}, Matrix(knots, 7 * count(mechanism.links()))};
  for (const Mechanism::Link& link : mechanism.links()) {
    Eigen::Quaterniond previous = Eigen::Quaterniond::Identity();
    for (int k = 0; k < knots; ++k) {
      const Isometry pose = link.pose(bodies(k));
      Eigen::Quaterniond rotation = Eigen::Quaterniond(pose.linear()).normalized();
      if (rotation.dot(previous) < 0.0) rotation.coeffs() *= -1.0;
      result.poses.row(k).segment<3>(7 * count(result.links)) = pose.translation();
      result.poses.row(k).segment<4>(7 * count(result.links) + 3) = rotation.coeffs();
      previous = rotation;
    }
    result.links.push_back(link.name);
  }
  return result;
}

}  // namespace

DerivedMotion deriveMotion(const Scene& scene, const Motion& motion) {
  validateMotion(scene, motion);
  SceneMechanics mechanics(scene);
  const Replay replay(mechanics, motion);
  DerivedMotion derived;
  for (const Mechanism::Joint& joint : mechanics.robot.joints()) derived.jointNames.push_back(joint.name);
  derived.jointPositions.resize(motion.knots(), count(derived.jointNames));
  for (int k = 0; k < motion.knots(); ++k) {
    derived.jointPositions.row(k) = mechanics.withLockedJoints(motion.joints.row(k));
  }
  derived.robot = followLinks(mechanics.robot, motion.knots(), [&](int k) -> auto& { return replay.knots[k].robot; });
  derived.object =
      followLinks(mechanics.object, motion.knots(), [&](int k) -> auto& { return replay.knots[k].object; });
  derived.world = followLinks(mechanics.world, 1, [](int) { return BodyPoses{Isometry::Identity()}; });
  derived.objectResistance = replay.objectResistance();
  return derived;
}

}  // namespace ocs2_locomanip
