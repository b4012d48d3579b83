#include "ocs2_locomanip/model/centroidal_momentum.hpp"

#include "../vectorised.hpp"

namespace ocs2_locomanip {

CentroidalMomentum::CentroidalMomentum(const Tree& tree)
    : bodies_(tree.size() + 1), byVelocity_(6, tree.size()), byPosition_(6, tree.size()) {}

LOCOMANIP_VECTORISED void CentroidalMomentum::update(const Kinematics& kinematics, const double* v) {
  const Tree& tree = kinematics.tree();
  const Vector3 origin = Vector3::Zero();
  Body& world = bodies_[0];
  world = {origin, origin, origin, origin, origin, Matrix3::Zero()};

  for (int i = 0; i < tree.size(); ++i) {
    const Joint& joint = tree.joints[i];
    const Pose& pose = kinematics.pose(i);
    const Body& parent = bodies_[joint.parent + 1];
    Body& body = bodies_[i + 1];
    body.linearVelocity = parent.linearVelocity + v[i] * kinematics.linear(i, origin);
    body.angularVelocity = parent.angularVelocity + v[i] * kinematics.angular(i);
    const Vector3 centre = pose * joint.centreOfMass;
    body.moment = joint.mass * centre;
    body.inertia.noalias() = pose.rotation * joint.inertia * pose.rotation.transpose();
    body.inertia.noalias() -= body.moment * centre.transpose();
    body.inertia.diagonal().array() += body.moment.dot(centre);
    body.linearMomentum = joint.mass * body.linearVelocity + body.angularVelocity.cross(body.moment);
    body.angularMomentum = body.inertia * body.angularVelocity + body.moment.cross(body.linearVelocity);
  }
  for (int i = tree.size() - 1; i >= 0; --i) {
    const Body& body = bodies_[i + 1];
    Body& parent = bodies_[tree.joints[i].parent + 1];
    parent.moment += body.moment;
    parent.inertia += body.inertia;
    parent.linearMomentum += body.linearMomentum;
    parent.angularMomentum += body.angularMomentum;
  }

  const double mass = kinematics.subtreeMass(0);
  const Vector3 centre = world.moment / mass, centreVelocity = world.linearMomentum / mass;
  value_ << world.linearMomentum, world.angularMomentum - centre.cross(world.linearMomentum);

  for (int i = 0; i < tree.size(); ++i) {
    const Body &body = bodies_[i + 1], &parent = bodies_[tree.joints[i].parent + 1];
    const double subtreeMass = kinematics.subtreeMass(i);
    const Vector3 linear = kinematics.linear(i, origin);
    const Vector3& angular = kinematics.angular(i);
    const Vector3 linearMap = subtreeMass * linear + angular.cross(body.moment);
    byVelocity_.col(i).head<3>() = linearMap;
    byVelocity_.col(i).tail<3>() = body.inertia * angular + body.moment.cross(linear) - centre.cross(linearMap);

    // Moving the joint carries its subtree's momentum along, except the share that comes from the parent's velocity.
    const Vector3 linearShift = angular.cross(parent.linearVelocity) + linear.cross(parent.angularVelocity);
    const Vector3 angularShift = angular.cross(parent.angularVelocity);
    const Vector3 linearChange =
        angular.cross(body.linearMomentum) - subtreeMass * linearShift - angularShift.cross(body.moment);
    const Vector3 angularChange = angular.cross(body.angularMomentum) + linear.cross(body.linearMomentum) -
                                  body.inertia * angularShift - body.moment.cross(linearShift);
    byPosition_.col(i).head<3>() = linearChange;
    byPosition_.col(i).tail<3>() = angularChange - centre.cross(linearChange) - linearMap.cross(centreVelocity);
  }
}

}  // namespace ocs2_locomanip
