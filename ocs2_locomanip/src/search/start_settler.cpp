#include "ocs2_locomanip/search/start_settler.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/solver/active_set_qp.hpp"
#include "start_conditions.hpp"

namespace ocs2_locomanip {
namespace {

// How far each quantity moves for the same cost, in m or rad: limbs give way first.
constexpr double kBaseGive = 0.01, kTiltGive = 0.015, kJointGive = 0.08, kFootGive = 0.01, kObjectGive = 0.012;
constexpr double kConditionGive = 1e-4;
constexpr double kFurthestNudge = 0.09;  // m, of the base, a tip or a contact of the object
constexpr double kSeedShift = 0.07;      // m
constexpr double kLongestStep = 0.2, kShortestStep = 1e-4;
constexpr double kWellWithin = 0.5;  // of the tolerances
constexpr int kMaxIterations = 20;

Vector dense(const SparseRows::View& row, int size) {
  Vector result = Vector::Zero(size);
  for (const Entry& entry : row) result[entry.column - Layout::position] += entry.value;
  return result;
}

/// Sequential quadratic programming on the positions. One slack relaxes all inequalities, since those of a thin thing
/// that lies among the robot's spheres contradict each other.
class Projection {
 public:
  Projection(const Model& model, const InitialState& estimate)
      : model_(model), contacts_(estimate.contacts), conditions_(model, estimate), estimate_(model) {
    const int size = model.robot.size() + model.object.size();
    estimate_.update(stateVector(model, estimate).data() + Layout::position);
    Vector give = Vector::Constant(size, kJointGive);
    give.head<kBaseJoints>() << kBaseGive, kBaseGive, kBaseGive, kTiltGive, kTiltGive, kTiltGive;
    give.tail(model.object.size()).setConstant(kObjectGive);
    weights_ = (kConditionGive / give.array()).square();
  }

  const Vector& estimate() const { return estimate_.positions; }

  Violation violationAt(const Vector& q) {
    conditions_.update(q);
    return conditions_.violation;
  }

  /// True if `q` ends consistent and near the estimate.
  bool solve(Vector& q) {
    for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
      conditions_.update(q);
      Vector change;
      if (!findStep(q, change)) return false;
      const double length = change.lpNorm<Eigen::Infinity>();
      q += std::min(1.0, kLongestStep / length) * change;
      if (length < kShortestStep) break;
    }
    return violationAt(q).amount < kWellWithin && nudge() < kFurthestNudge;
  }

  /// The robot shifted out of an overlap each way, for where the nearest way out leads nowhere.
  std::vector<Vector> otherSeeds() const {
    std::vector<Vector3> directions;
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      if (!model_.limb(limb).foot) directions.emplace_back(estimate_.tips[limb].rotation.col(2));
    }
    for (int axis = 0; axis < 3; ++axis) {
      for (double side : {-1.0, 1.0})
        directions.emplace_back(side * estimate_.robot.pose(kBaseBody).rotation.col(axis));
    }
    std::vector<Vector> seeds(directions.size(), estimate());
    for (int i = 0; i < count(seeds); ++i) seeds[i].head<3>() += kSeedShift * directions[i];
    return seeds;
  }

 private:
  bool findStep(const Vector& q, Vector& change) const {
    const int size = count(q), rows = conditions_.inequalities.size();
    Eigen::MatrixXd hessian = Eigen::MatrixXd::Identity(size + 1, size + 1);
    Vector gradient = Vector::Zero(size + 1);
    hessian.diagonal().head(size) = weights_;
    gradient.head(size) = weights_.cwiseProduct(q - estimate());
    const auto addSquare = [&](const Vector& row, double value) {
      hessian.topLeftCorner(size, size).noalias() += row * row.transpose();
      gradient.head(size) += value * row;
    };
    for (int i = 0; i < conditions_.equalities.size(); ++i) {
      addSquare(dense(conditions_.equalities.row(i), size), conditions_.equalities.value(i));
    }
    const Configuration& now = conditions_.configuration();
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      for (int axis = 0; axis < 2 && contacts_[limb] == kGround; ++axis) {  // feet would rather stay where they are
        constexpr double kScale = kConditionGive / kFootGive;
        const Vector3& foot = now.tips[limb].position;
        Row row(size);
        now.addRobotMotion(row, 0, model_.tips[limb].joint, foot, kScale * Vector3::Unit(axis));
        addSquare(dense({row.begin(), row.end()}, size), kScale * (foot - estimate_.tips[limb].position)[axis]);
      }
    }
    Matrix constraints(rows, size + 1);
    for (int i = 0; i < rows; ++i)
      constraints.row(i) << -dense(conditions_.inequalities.row(i), size).transpose(), -1.0;
    Vector solution(size + 1);
    const Vector bounds = Vector::Map(conditions_.inequalities.values(), rows);
    if (!ActiveSetQp(size + 1, rows).solve(hessian, gradient, constraints, bounds, solution)) return false;
    change = solution.head(size);
    return true;
  }

  double nudge() const {
    const Configuration& now = conditions_.configuration();
    double furthest = (now.positions - estimate()).head<3>().norm();
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      const double overshoot = contacts_[limb] == kOpen ? CollisionModel::kOvershoot : 0.0;  // of a hand's spheres
      furthest = std::max(furthest, (now.tips[limb].position - estimate_.tips[limb].position).norm() - overshoot);
    }
    for (const Frame& contact : model_.contactFrames) {
      furthest = std::max(furthest, (now.object.position(contact) - estimate_.object.position(contact)).norm());
    }
    return furthest;
  }

  const Model& model_;
  ContactState contacts_;
  StartConditions conditions_;
  Configuration estimate_;
  Vector weights_;
};

void requireSizes(const Model& model, const InitialState& state) {
  const auto isKnown = [&](int contact) { return contact >= kGround && contact <= count(model.contactFrames); };
  if (state.joints.size() != model.robot.size() - kBaseJoints || state.objectPositions.size() != model.object.size() ||
      state.objectVelocities.size() != model.object.size() || count(state.contacts) != model.limbCount() ||
      !std::all_of(state.contacts.begin(), state.contacts.end(), isKnown)) {
    throw std::invalid_argument("the state is not of the model's sizes");
  }
}

}  // namespace

Vector stateVector(const Model& model, const InitialState& state) {
  requireSizes(model, state);
  Vector result(model.layout.stateSize);
  result << state.momentum / model.mass, state.base, state.joints, state.objectPositions, state.objectVelocities;
  return result;
}

SettledStart settleStart(const Model& model, InitialState estimate) {
  requireSizes(model, estimate);
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (model.limb(limb).foot && estimate.contacts[limb] == kOpen) estimate.contacts[limb] = kGround;
  }
  Projection projection(model, estimate);
  const Violation violation = projection.violationAt(projection.estimate());
  if (violation.amount <= 1.0) return {estimate, ""};

  std::vector<Vector> seeds = projection.otherSeeds();
  seeds.insert(seeds.begin(), projection.estimate());
  for (Vector& q : seeds) {
    if (!projection.solve(q)) continue;
    estimate.base = q.head<kBaseJoints>();
    estimate.joints = q.segment(kBaseJoints, estimate.joints.size());
    estimate.objectPositions = q.tail(model.object.size());
    return {estimate, ""};
  }
  return {estimate, violation.name};
}

}  // namespace ocs2_locomanip
