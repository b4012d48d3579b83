#include "ocs2_locomanip/search/probe.hpp"

#include <algorithm>
#include <stdexcept>

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/model/distance.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kKneeShare = 0.35;         // of the trunk's height
constexpr double kOverlapByDesign = 0.002;  // m

void require(bool isRight) {
  if (!isRight) throw std::invalid_argument("a probe's arguments must be of the model's sizes");
}

Matrix jacobian(const Kinematics& kinematics, int body, const Vector3& point) {
  Matrix result = Matrix::Zero(6, kinematics.tree().size());
  for (int joint : kinematics.tree().joints[body].chain) {
    result.col(joint) << kinematics.linear(joint, point), kinematics.angular(joint);
  }
  return result;
}

Probe::Part partOf(Probe::Owner owner, const Shape& shape) {
  return {owner, shape.link, shape.frame.placement * shape.centre, 2 * shape.halfSize};
}

}  // namespace

Probe::Probe(std::shared_ptr<const Model> model)
    : model_(std::move(model)), now_(*model_), proximity_(*model_), step_(*model_) {}

void Probe::place(const Vector& state) {
  require(state.size() == model_->layout.stateSize);
  now_.update(&state[Layout::position]);
}

void Probe::requireContact(int number) const { require(number >= 1 && number <= count(model_->contactFrames)); }

std::pair<Vector3, Matrix> Probe::tip(const Vector& state, int limb) {
  require(limb >= 0 && limb < model_->limbCount());
  place(state);
  const Vector3& point = now_.tips[limb].position;
  return {point, jacobian(now_.robot, model_->tips[limb].joint, point)};
}

std::pair<Vector3, Matrix3> Probe::contact(const Vector& state, int number) {
  requireContact(number);
  place(state);
  const Pose frame = now_.contactPose(number);
  return {frame.position, frame.rotation};
}

Matrix Probe::objectJacobian(const Vector& state, int number, const Vector3& point) {
  requireContact(number);
  place(state);
  return jacobian(now_.object, model_->contactFrame(number).joint, point);
}

std::pair<Vector3, std::vector<Vector3>> Probe::landmarks(const Vector& state) {
  place(state);
  std::vector<Vector3> roots;
  for (int limb = 0; limb < model_->limbCount(); ++limb) {
    roots.push_back(now_.robot.pose(limbRoot(*model_, limb)).position);
  }
  return {now_.robot.subtreeCentre(0), roots};
}

Matrix Probe::staticEfforts(const Matrix& positions, const Matrix& wrenches) {
  const Tree& tree = model_->robot;
  require(positions.cols() == tree.size() && wrenches.rows() == positions.rows() &&
          wrenches.cols() == 6 * model_->limbCount());
  Kinematics robot(tree);
  Matrix efforts(positions.rows(), tree.size());
  for (int k = 0; k < positions.rows(); ++k) {
    robot.update(&positions(k, 0));
    for (int joint = 0; joint < tree.size(); ++joint) {
      efforts(k, joint) = kGravity * robot.subtreeMass(joint) * robot.linear(joint, robot.subtreeCentre(joint)).z();
    }
    for (int limb = 0; limb < model_->limbCount(); ++limb) {
      const Vector3 point = robot.position(model_->tips[limb]);
      const Vector3 force(&wrenches(k, 6 * limb)), torque(&wrenches(k, 6 * limb + 3));
      for (int joint : tree.joints[model_->tips[limb].joint].chain) {
        efforts(k, joint) -= robot.linear(joint, point).dot(force) + robot.angular(joint).dot(torque);
      }
    }
  }
  return efforts;
}

Vector Probe::objectEffort(const Vector& positions, const Vector& speeds, double duration) {
  require(positions.size() == model_->layout.objectSize && speeds.size() == positions.size());
  const Vector rest = Vector::Zero(positions.size());
  step_.update(positions.data(), rest.data(), speeds.data(), duration);
  return step_.effort();
}

Probe::Part Probe::nearestPart(Owner owner, int body, const Vector3& point) const {
  const Kinematics& kinematics = owner == Owner::kRobot ? now_.robot : now_.object;
  Part nearest;
  double least = kInfinity;
  for (const Shape& shape : (owner == Owner::kWorld ? model_->world : kinematics.tree()).shapes) {
    if (shape.frame.joint != body) continue;
    const double distance = signedDistance(shape, kinematics.pose(shape.frame).toLocal(point)).value;
    if (distance >= least) continue;
    least = distance;
    nearest = partOf(owner, shape);
  }
  return nearest;
}

std::vector<Probe::Gap> Probe::gaps(const Vector& state, const ContactState& contacts) {
  using Kind = Proximity::Kind;
  require(count(contacts) == model_->limbCount());
  place(state);
  std::vector<int> touched;
  for (int number : contacts) {
    if (number > kOpen) requireContact(number);
    touched.push_back(number > kOpen ? model_->contactFrame(number).joint : ProximityQuery::kUntouched);
  }
  std::vector<Gap> found;
  for (const Proximity& pair : proximity_.find(now_.robot, now_.object, touched)) {
    const Owner first = pair.kind == Kind::kObjectWorld ? Owner::kObject : Owner::kRobot;
    const Owner second = pair.kind == Kind::kRobotRobot    ? Owner::kRobot
                         : pair.kind == Kind::kRobotObject ? Owner::kObject
                                                           : Owner::kWorld;
    found.push_back({pair.distance, nearestPart(first, pair.firstBody, pair.point),
                     pair.kind == Kind::kRobotFloor ? Part() : nearestPart(second, pair.secondBody, pair.point)});
  }
  return found;
}

std::vector<Probe::Gap> Probe::objectGap(const Vector& state) {
  place(state);
  Kinematics start(model_->object);
  start.update(model_->nominalState.data() + model_->layout.objectPosition);
  std::vector<Gap> nearest;
  for (const Shape& moving : model_->object.shapes) {
    if (moving.frame.joint == kWorld) continue;
    const Pose pose = now_.object.pose(moving.frame);
    const double range = moving.halfSize.norm() + CollisionModel::kRange;
    for (const Shape& fixed : model_->world.shapes) {
      const Pose& fixedPose = fixed.frame.placement;
      if (squaredDistanceToBounds(fixed, fixedPose.toLocal(pose * moving.centre)) > range * range) continue;
      const double distance = shapeDistance(moving, pose, fixed, fixedPose).value;
      if (!nearest.empty() && distance >= nearest[0].distance) continue;
      if (shapeDistance(moving, start.pose(moving.frame), fixed, fixedPose).value < -kOverlapByDesign) continue;
      nearest = {{distance, partOf(Owner::kObject, moving), partOf(Owner::kWorld, fixed)}};
    }
  }
  return nearest;
}

std::vector<Probe::Barrier> Probe::barriers(bool withObject) const {
  const double trunk = model_->nominalState[Layout::position + 2];
  std::vector<Barrier> found;
  const auto add = [&](const Shape& shape, Owner owner) {
    const Pose pose = now_.object.pose(shape.frame);
    const double middle = (pose * shape.centre).z(), half = pose.rotation.row(2).cwiseAbs().dot(shape.halfSize);
    const double low = std::max(middle - half, kKneeShare * trunk), high = std::min(middle + half, trunk);
    if (low < high) found.push_back({&shape, owner, pose, (low + high) / 2});
  };
  for (int i = 0; i < count(model_->world.shapes); ++i) {
    if (!model_->collision.isStep[i]) add(model_->world.shapes[i], Owner::kWorld);
  }
  for (const Shape& shape : model_->object.shapes) {
    if (withObject || shape.frame.joint == kWorld) add(shape, Owner::kObject);
  }
  return found;
}

Vector Probe::clearances(const Vector& state, const Matrix& places, double range, bool withObject) {
  require(places.cols() == 2);
  place(state);
  Vector least = Vector::Constant(places.rows(), range);
  for (const Barrier& barrier : barriers(withObject)) {
    for (int i = 0; i < places.rows(); ++i) {
      const Vector3 local = barrier.pose.toLocal({places(i, 0), places(i, 1), barrier.height});
      if (squaredDistanceToBounds(*barrier.shape, local) >= least[i] * least[i]) continue;
      least[i] = std::clamp(signedDistance(*barrier.shape, local).value, 0.0, least[i]);
    }
  }
  return least;
}

std::vector<std::tuple<double, Vector3, Probe::Part>> Probe::surroundings(const Vector& state, const Vector2& where,
                                                                          double range, bool withObject) {
  place(state);
  std::vector<std::tuple<double, Vector3, Part>> found;
  for (const auto& [shape, owner, pose, height] : barriers(withObject)) {
    const SignedDistance distance = signedDistance(*shape, pose.toLocal({where.x(), where.y(), height}));
    if (distance.value >= range) continue;
    found.emplace_back(distance.value, pose.rotation * distance.normal, partOf(owner, *shape));
  }
  return found;
}

double Probe::robotWidth() {
  place(model_->nominalState);
  const Vector3 left = now_.robot.pose(kBaseBody).rotation.col(1);
  double lowest = kInfinity, highest = -kInfinity;
  for (const Shape& shape : model_->robot.shapes) {
    const Pose pose = now_.robot.pose(shape.frame);
    const Vector3 direction = pose.rotation.transpose() * left;
    lowest = std::min(lowest, left.dot(pose * furthestPoint(shape, -direction)));
    highest = std::max(highest, left.dot(pose * furthestPoint(shape, direction)));
  }
  return highest - lowest;
}

}  // namespace ocs2_locomanip
