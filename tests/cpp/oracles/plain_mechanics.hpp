// Textbook mechanics of a URDF, in CppAD's scalars. It reads urdfdom's links as they are written, so it shares
// neither Pinocchio nor Tree with the code that it checks. No derivative here is worked out by hand.
#pragma once

#include <urdf_parser/urdf_parser.h>

#include <Eigen/Geometry>
#include <cppad/example/cppad_eigen.hpp>
#include <map>
#include <string>

namespace plain {

using Scalar = CppAD::AD<double>;
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
using Vector3 = Eigen::Matrix<Scalar, 3, 1>;
using Matrix3 = Eigen::Matrix<Scalar, 3, 3>;

/// A coordinate and its first two rates.
struct Coordinate {
  Scalar position = 0.0, velocity = 0.0, acceleration = 0.0;
};

/// A moving frame. Every vector is in world axes.
struct Frame {
  Matrix3 rotation = Matrix3::Identity();
  Vector3 position = Vector3::Zero(), velocity = Vector3::Zero(), acceleration = Vector3::Zero();
  Vector3 spin = Vector3::Zero(), spinRate = Vector3::Zero();

  /// The frame that has slid from this one by `slide` times `direction`, which is in this one's axes.
  Frame slid(const Vector3& direction, const Coordinate& slide = {1.0}) const {
    const Vector3 along = rotation * direction, arm = along * slide.position, drift = along * slide.velocity;
    Frame moved = *this;
    moved.position += arm;
    moved.velocity += spin.cross(arm) + drift;
    moved.acceleration +=
        spinRate.cross(arm) + spin.cross(spin.cross(arm)) + Scalar(2) * spin.cross(drift) + along * slide.acceleration;
    return moved;
  }

  /// Likewise for a turn about a unit axis.
  Frame turned(const Vector3& axis, const Coordinate& turn) const {
    const Vector3 about = rotation * axis;
    Frame moved = *this;
    moved.rotation = rotation * Eigen::AngleAxis<Scalar>(turn.position, axis).toRotationMatrix();
    moved.spin += about * turn.velocity;
    moved.spinRate += spin.cross(about) * turn.velocity + about * turn.acceleration;
    return moved;
  }

  Frame at(const urdf::Pose& origin) const {
    const auto& [x, y, z, w] = origin.rotation;
    Frame moved = slid({origin.position.x, origin.position.y, origin.position.z});
    moved.rotation = rotation * Eigen::Quaterniond(w, x, y, z).toRotationMatrix().cast<Scalar>();
    return moved;
  }
};

/// A link's mass, with the frame at its centre and its inertia in world axes.
struct Body {
  Scalar mass;
  Frame centre;
  Matrix3 inertia;
};

/// A URDF in motion.
struct Mechanism {
  /// Joints that `joints` does not name rest at zero.
  Mechanism(const std::string& urdf, const std::map<std::string, Coordinate>& joints, const Frame& root = {}) {
    add(*urdf::parseURDF(urdf)->getRoot(), root, joints);
  }

  Scalar mass() const {
    Scalar sum = 0.0;
    for (const Body& body : bodies) sum += body.mass;
    return sum;
  }

  Vector3 centreOfMass() const {
    Vector3 moment = Vector3::Zero();
    for (const Body& body : bodies) moment += body.mass * body.centre.position;
    return moment / mass();
  }

  /// Linear, then angular about the centre of mass.
  Vector momentum() const {
    const Vector3 about = centreOfMass();
    Vector sum = Vector::Zero(6);
    for (const auto& [mass, centre, inertia] : bodies) {
      sum.head<3>() += mass * centre.velocity;
      sum.tail<3>() += inertia * centre.spin + mass * (centre.position - about).cross(centre.velocity);
    }
    return sum;
  }

  /// D'Alembert: the power, along another motion through the same pose, of the wrenches that this motion needs.
  Scalar powerAlong(const Mechanism& other, double gravity) const {
    Scalar power = 0.0;
    for (size_t i = 0; i < bodies.size(); ++i) {
      const auto& [mass, centre, inertia] = bodies[i];
      const Vector3 force = mass * (centre.acceleration + Vector3(0.0, 0.0, gravity));
      const Vector3 torque = inertia * centre.spinRate + centre.spin.cross(inertia * centre.spin);
      power += force.dot(other.bodies[i].centre.velocity) + torque.dot(other.bodies[i].centre.spin);
    }
    return power;
  }

  std::map<std::string, Frame> links;
  std::vector<Body> bodies;

 private:
  void add(const urdf::Link& link, const Frame& frame, const std::map<std::string, Coordinate>& joints) {
    links[link.name] = frame;
    if (const auto& i = link.inertial) {
      const Frame centre = frame.at(i->origin);
      Matrix3 inertia;
      inertia << i->ixx, i->ixy, i->ixz, i->ixy, i->iyy, i->iyz, i->ixz, i->iyz, i->izz;
      bodies.push_back({i->mass, centre, centre.rotation * inertia * centre.rotation.transpose()});
    }
    for (const auto& child : link.child_links) {
      const urdf::Joint& joint = *child->parent_joint;
      Frame moved = frame.at(joint.parent_to_joint_origin_transform);
      if (const auto found = joints.find(joint.name); found != joints.end()) {
        const Vector3 axis = Eigen::Vector3d(joint.axis.x, joint.axis.y, joint.axis.z).normalized().cast<Scalar>();
        const bool slides = joint.type == urdf::Joint::PRISMATIC;
        moved = slides ? moved.slid(axis, found->second) : moved.turned(axis, found->second);
      }
      add(*child, moved, joints);
    }
  }
};

}  // namespace plain
