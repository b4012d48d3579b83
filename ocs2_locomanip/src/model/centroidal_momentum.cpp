#include "ocs2_locomanip/model/centroidal_momentum.hpp"

#include "../triple.hpp"
#include "../vectorised.hpp"

namespace ocs2_locomanip {
namespace {

Triple times(const Matrix3& symmetric, const Triple& vector) {
  return {Triple(symmetric, 0).dot(vector), Triple(symmetric, 1).dot(vector), Triple(symmetric, 2).dot(vector)};
}

/// A body's inertia about the world's origin, in its axes.
void placeInertia(const Joint& joint, const Rigid& pose, const Triple& centre, Matrix3& inertia) {
  const Rigid turned(pose.turned({joint.inertia, 0}), pose.turned({joint.inertia, 1}), pose.turned({joint.inertia, 2}),
                     centre);
  const Triple moment = joint.mass * centre;
  const double offset = moment.dot(centre);
  const Triple first = turned.turned({pose.x.x, pose.y.x, pose.z.x}) - centre.x * moment;
  const Triple second = turned.turned({pose.x.y, pose.y.y, pose.z.y}) - centre.y * moment;
  const Triple third = turned.turned({pose.x.z, pose.y.z, pose.z.z}) - centre.z * moment;
  inertia << first.x + offset, first.y, first.z, first.y, second.y + offset, second.z, first.z, second.z,
      third.z + offset;
}

}  // namespace

CentroidalMomentum::CentroidalMomentum(const Tree& tree)
    : bodies_(tree.size() + 1), byVelocity_(6, tree.size()), byPosition_(6, tree.size()) {}

LOCOMANIP_VECTORISED void CentroidalMomentum::update(const Kinematics& kinematics, const double* v) {
  const Tree& tree = kinematics.tree();
  const Vector3 origin = Vector3::Zero();
  Body& world = bodies_[0];
  world = {origin, origin, origin, origin, origin, Matrix3::Zero()};

  for (int i = 0; i < tree.size(); ++i) {
    const Joint& joint = tree.joints[i];
    const Rigid pose(kinematics.pose(i));
    const Body& parent = bodies_[joint.parent + 1];
    Body& body = bodies_[i + 1];
    const Triple linear = Triple(parent.linearVelocity) + v[i] * Triple(kinematics.linearAtOrigin(i));
    const Triple angular = Triple(parent.angularVelocity) + v[i] * Triple(kinematics.angular(i));
    const Triple centre = pose * joint.centreOfMass, moment = joint.mass * centre;
    placeInertia(joint, pose, centre, body.inertia);
    (times(body.inertia, angular) + moment.cross(linear)).storeIn(body.angularMomentum);
    (joint.mass * linear + angular.cross(moment)).storeIn(body.linearMomentum);
    linear.storeIn(body.linearVelocity);
    angular.storeIn(body.angularVelocity);
    moment.storeIn(body.moment);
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
  const Triple centre = (1 / mass) * Triple(world.moment), centreVelocity = (1 / mass) * Triple(world.linearMomentum);
  value_.head<3>() = world.linearMomentum;
  (Triple(world.angularMomentum) - centre.cross(world.linearMomentum)).storeIn(value_.tail<3>());

  for (int i = 0; i < tree.size(); ++i) {
    const Body &body = bodies_[i + 1], &parent = bodies_[tree.joints[i].parent + 1];
    const double subtreeMass = kinematics.subtreeMass(i);
    const Triple linear(kinematics.linearAtOrigin(i)), angular(kinematics.angular(i));
    const Triple moment(body.moment);
    const Triple linearMap = subtreeMass * linear + angular.cross(moment);
    const Triple angularMap = times(body.inertia, angular) + moment.cross(linear) - centre.cross(linearMap);

    // Moving the joint carries its subtree's momentum along, except the share that comes from the parent's velocity.
    const Triple linearShift = angular.cross(parent.linearVelocity) + linear.cross(parent.angularVelocity);
    const Triple angularShift = angular.cross(parent.angularVelocity);
    const Triple linearChange =
        angular.cross(body.linearMomentum) - subtreeMass * linearShift - angularShift.cross(moment);
    const Triple angularChange = angular.cross(body.angularMomentum) + linear.cross(body.linearMomentum) -
                                 times(body.inertia, angularShift) - moment.cross(linearShift);
    linearMap.storeIn(&byVelocity_(0, i));
    angularMap.storeIn(&byVelocity_(3, i));
    linearChange.storeIn(&byPosition_(0, i));
    (angularChange - centre.cross(linearChange) - linearMap.cross(centreVelocity)).storeIn(&byPosition_(3, i));
  }
}

}  // namespace ocs2_locomanip
