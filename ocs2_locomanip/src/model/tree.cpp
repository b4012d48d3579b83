#include "ocs2_locomanip/model/tree.hpp"

#include <coal/shape/geometric_shapes.h>

#include <algorithm>
#include <pinocchio/algorithm/joint-configuration.hpp>
#include <pinocchio/algorithm/kinematics.hpp>
#include <pinocchio/parsers/urdf.hpp>
#include <stdexcept>

#include "urdf_shapes.hpp"

namespace ocs2_locomanip {
namespace {

Pose toPose(const pinocchio::SE3& placement) { return {placement.rotation(), placement.translation()}; }

double positiveOrInfinite(double limit) { return limit > 0.0 ? limit : kInfinity; }

void append(Tree& tree, Joint joint) {
  if (joint.parent != kWorld) joint.chain = tree.joints[joint.parent].chain;
  joint.chain.push_back(tree.size());
  tree.joints.push_back(std::move(joint));
}

void appendFloatingBase(Tree& tree) {
  const char* const names[kBaseJoints] = {"base x", "base y", "base z", "base yaw", "base pitch", "base roll"};
  for (int i = 0; i < kBaseJoints; ++i) {
    Joint joint;
    joint.name = names[i];
    joint.parent = i - 1;
    joint.prismatic = i < 3;
    joint.axis = Vector3::Unit(i < 3 ? i : 5 - i);
    append(tree, joint);
  }
}

pinocchio::JointIndex jointIndex(const pinocchio::Model& model, const std::string& name) {
  if (!model.existJointName(name)) throw std::invalid_argument("the URDF has no movable joint '" + name + "'");
  const pinocchio::JointIndex index = model.getJointId(name);
  if (model.nvs[index] != 1) throw std::invalid_argument("joint '" + name + "' must have one degree of freedom");
  return index;
}

/// Zero at every planned joint.
Vector lockedConfiguration(const pinocchio::Model& model, const TreeSource& source) {
  Vector q = pinocchio::neutral(model);
  for (const auto& [name, position] : source.lockedJoints) {
    const pinocchio::JointIndex index = jointIndex(model, name);
    if (model.nqs[index] == 1) {
      q[model.idx_qs[index]] = position;
    } else {
      q.segment<2>(model.idx_qs[index]) << std::cos(position), std::sin(position);
    }
  }
  return q;
}

Joint describeJoint(const pinocchio::Model& model, const pinocchio::Data& data, pinocchio::JointIndex index) {
  Joint joint;
  joint.name = model.names[index];
  const Vector6 motion = data.joints[index].S().matrix();
  joint.prismatic = motion.tail<3>().isZero();
  joint.axis = (joint.prismatic ? motion.head<3>() : motion.tail<3>()).normalized();
  if (model.nqs[index] == 1) {
    joint.lower = model.lowerPositionLimit[model.idx_qs[index]];
    joint.upper = model.upperPositionLimit[model.idx_qs[index]];
  }
  joint.maxSpeed = positiveOrInfinite(model.velocityLimit[model.idx_vs[index]]);
  joint.maxEffort = positiveOrInfinite(model.effortLimit[model.idx_vs[index]]);
  return joint;
}

Shape describeShape(std::shared_ptr<coal::CollisionGeometry> geometry) {
  Shape shape;
  if (geometry->getNodeType() == coal::GEOM_BOX) shape.kind = Shape::Kind::kBox;
  if (geometry->getNodeType() == coal::GEOM_CYLINDER) shape.kind = Shape::Kind::kCylinder;
  if (geometry->getNodeType() == coal::GEOM_SPHERE) shape.kind = Shape::Kind::kSphere;
  shape.centre = geometry->aabb_local.center();
  shape.halfSize = (geometry->aabb_local.max_ - geometry->aabb_local.min_) / 2;
  shape.geometry = std::move(geometry);
  return shape;
}

}  // namespace

const Frame& Tree::link(const std::string& name) const {
  const auto found = links.find(name);
  if (found == links.end()) throw std::invalid_argument("the URDF has no link '" + name + "'");
  return found->second;
}

Tree loadTree(const TreeSource& source) {
  pinocchio::Model model;
  std::vector<UrdfShape> shapes;
  try {
    if (source.floating) {
      pinocchio::urdf::buildModelFromXML(source.urdf, pinocchio::JointModelFreeFlyer(), model);
    } else {
      pinocchio::urdf::buildModelFromXML(source.urdf, model);
    }
    if (source.withShapes) shapes = readShapes(model, source.urdf, source.packageDirs);
  } catch (const std::exception& error) {
    throw std::invalid_argument(std::string("cannot load the URDF: ") + error.what());
  }
  pinocchio::Data data(model);
  pinocchio::forwardKinematics(model, data, lockedConfiguration(model, source));

  // Each of Pinocchio's joints rides on its nearest planned ancestor, or on itself.
  Tree tree;
  const pinocchio::JointIndex root = source.floating ? 1 : 0;
  std::map<pinocchio::JointIndex, int> planned = {{root, source.floating ? kBaseBody : kWorld}};
  const auto carrier = [&](pinocchio::JointIndex index) {
    while (index > root && source.lockedJoints.count(model.names[index]) > 0) index = model.parents[index];
    index = std::max(index, root);
    if (planned.count(index) == 0) {
      throw std::invalid_argument("joint '" + model.names[index] + "' must be locked, or listed before its children");
    }
    return index;
  };
  const auto frameOf = [&](pinocchio::JointIndex index, const pinocchio::SE3& placement) {
    const pinocchio::JointIndex body = carrier(index);
    return Frame{planned.at(body), toPose(data.oMi[body].actInv(data.oMi[index] * placement))};
  };

  if (source.floating) appendFloatingBase(tree);
  for (const std::string& name : source.joints) {
    const pinocchio::JointIndex index = jointIndex(model, name);
    Joint joint = describeJoint(model, data, index);
    const Frame frame = frameOf(model.parents[index], model.jointPlacements[index]);
    joint.parent = frame.joint;
    joint.placement = frame.placement;
    planned[index] = tree.size();
    append(tree, joint);
  }

  std::vector<pinocchio::Inertia> inertias(model.joints.size(), pinocchio::Inertia::Zero());
  for (pinocchio::JointIndex index = 1; index < model.joints.size(); ++index) {
    const pinocchio::JointIndex body = carrier(index);
    inertias[body] += data.oMi[body].actInv(data.oMi[index]).act(model.inertias[index]);
  }
  for (const auto& [index, body] : planned) {
    if (body == kWorld) continue;
    tree.joints[body].mass = inertias[index].mass();
    tree.joints[body].centreOfMass = inertias[index].lever();
    tree.joints[body].inertia = inertias[index].inertia().matrix();
  }
  for (const pinocchio::Frame& frame : model.frames) {
    if (frame.type == pinocchio::BODY) tree.links[frame.name] = frameOf(frame.parentJoint, frame.placement);
  }
  for (const UrdfShape& given : shapes) {
    Shape& shape = tree.shapes.emplace_back(describeShape(given.geometry));
    shape.link = given.link;
    shape.frame = frameOf(given.joint, given.placement);
  }
  return tree;
}

}  // namespace ocs2_locomanip
