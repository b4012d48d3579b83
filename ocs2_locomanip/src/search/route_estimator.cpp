#include "ocs2_locomanip/search/route_estimator.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/model/distance.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kFinestCell = 0.1, kBorder = 1.5;  // m
constexpr int kMostCellsAcross = 120;
constexpr double kWallToll = 30.0, kObjectToll = 7.0;      // times the length, where the disc's centre touches
constexpr double kCrossingToll = 0.5, kBlockedToll = 2.2;  // times the length; m
constexpr double kFullyBlocked = 0.45;                     // share of the disc's radius
constexpr double kWallBerth = 1.7;                         // radii: keeps routes to the middle of a passage
constexpr double kCutShare = 0.15;    // of the radius, by which a short cut may dip further into the object
constexpr double kShortestLeg = 0.3;  // m toward a corner, or a step would be spent on a few centimetres
constexpr double kInsideWallToll = 1e3;
constexpr double kLongestDetour = 4.0;  // m
constexpr double kSqueezeShare = 0.1;   // of the tolls, that counts toward an approach's length
constexpr double kCoastStep = 0.2;      // s
constexpr int kCoastSteps = 2;

/// Half the width of the standing robot.
double halfWidth(const Model& model) {
  Kinematics standing(model.robot);
  standing.update(&model.nominalState[Layout::position]);
  double half = 0.05;
  for (const CollisionModel::Cluster& cluster : model.collision.clusters) {
    for (int i = cluster.first; i < cluster.last; ++i) {
      const Sphere& sphere = model.collision.spheres[i];
      const Vector3 inBase = standing.pose(kBaseBody).toLocal(standing.pose(cluster.body) * sphere.centre);
      half = std::max(half, std::abs(inBase.y()) + sphere.radius);
    }
  }
  return half;
}

double wallToll(double share) { return (share > 0.75 ? kInsideWallToll : kWallToll) * std::pow(share, 3); }

/// Widens the area to the object, and to the ends of the obstacles that a detour may have to round.
void coverSurroundings(const Model& model, Eigen::AlignedBox2d& area) {
  Kinematics object(model.object);
  object.update(&model.nominalState[model.layout.objectPosition]);
  for (const Frame& contact : model.contactFrames) area.extend(object.position(contact).head<2>());
  const Eigen::AlignedBox2d furthest(area.min().array() - kLongestDetour, area.max().array() + kLongestDetour);
  for (const Shape& shape : model.world.shapes) {
    const Pose& pose = shape.frame.placement;
    const Vector2 centre = (pose * shape.centre).head<2>(),
                  half = (pose.rotation.cwiseAbs() * shape.halfSize).head<2>();
    const Eigen::AlignedBox2d bounds = furthest.intersection({centre - half, centre + half});
    if (!bounds.isEmpty()) area.extend(bounds);
  }
}

}  // namespace

RouteEstimator::RouteEstimator(std::shared_ptr<const Model> model)
    : model_(std::move(model)), step_(*model_), object_(model_->object), radius_(halfWidth(*model_)) {
  const Scene& scene = model_->scene;
  goal_ = scene.goal.base.value_or(scene.start.head<2>());
  Eigen::AlignedBox2d area(goal_);
  area.extend(scene.start.head<2>());
  if (scene.initial) area.extend(scene.initial->base.head<2>());
  if (scene.sampling.lower.size() >= 2)
    area.extend(scene.sampling.lower.head<2>()).extend(scene.sampling.upper.head<2>());
  if (!scene.goal.base) coverSurroundings(*model_, area);
  const Vector2 size = area.sizes().array() + 2 * kBorder;
  cellSize_ = std::max(kFinestCell, size.maxCoeff() / kMostCellsAcross);
  corner_ = cellSize_ * ((area.min().array() - kBorder) / cellSize_).floor();
  columns_ = static_cast<int>(size.x() / cellSize_) + 2;
  rows_ = static_cast<int>(size.y() / cellSize_) + 2;

  for (int cell = 0; cell < columns_ * rows_; ++cell) {
    double share = 0.0;
    for (int i = 0; i < count(model_->world.shapes); ++i) {
      const Shape& shape = model_->world.shapes[i];
      if (model_->collision.isStep[i]) continue;
      share = std::max(share, overlap(shape, shape.frame.placement, cell, kWallBerth * radius_));
    }
    wallPrice_.push_back(1 + wallToll(share));
  }
  price_ = wallPrice_;
  costWithoutObject_.assign(price_.size(), 0.0);
  if (!scene.goal.base) return;
  Queue queue;
  seed(goal_, queue);
  explore(queue, false);
  costWithoutObject_ = cost_;
}

// From 0 where the disc clears the shape to 1 where its centre is inside; at the height of the knees and the trunk.
double RouteEstimator::overlap(const Shape& shape, const Pose& pose, int cell, double radius) const {
  const double trunk = model_->nominalState[Layout::position + 2];
  double distance = radius;
  for (double height : {0.35 * trunk, trunk}) {
    const Vector3 local = pose.toLocal((Vector3() << centre(cell), height).finished());
    if (squaredDistanceToBounds(shape, local) >= distance * distance) continue;
    const SignedDistance nearest = signedDistance(shape, local);
    const bool isOverhead = nearest.value * (pose.rotation * nearest.normal).z() < -0.2 * trunk;
    if (!isOverhead) distance = std::clamp(nearest.value, 0.0, distance);
  }
  return 1 - distance / radius;
}

double RouteEstimator::price(int cell) {
  if (price_[cell] < 0.0) {
    const double radius = approaches_ ? kWallBerth * radius_ : radius_;
    double share = 0.0;
    for (int i = 0; i < count(objectPoses_); ++i) {
      share = std::max(share, overlap(model_->object.shapes[i], objectPoses_[i], cell, radius));
    }
    price_[cell] = wallPrice_[cell] + (approaches_ ? wallToll(share) : kObjectToll * share);
  }
  return price_[cell];
}

double RouteEstimator::objectShare(int cell) { return (price(cell) - wallPrice_[cell]) / kObjectToll; }

double RouteEstimator::leastCostLeft(int cell) const {
  return approaches_ ? (centre(cell) - goal_).norm() : costWithoutObject_[cell];
}

int RouteEstimator::cellAt(const Vector2& point) const {
  const Vector2 place = ((point - corner_) / cellSize_).cwiseMax(0.0).cwiseMin(Vector2(columns_ - 1, rows_ - 1));
  return static_cast<int>(std::lround(place.y()) * columns_ + std::lround(place.x()));
}

// The cell of the route, before `end`, beyond which a straight line from `start` would cut through the object; or -1.
int RouteEstimator::firstCorner(const Vector2& start, const Vector2& end) {
  double routeShare = objectShare(cellAt(start));
  for (int i = 1; i < count(path_) && centre(path_[i - 1]) != end; ++i) {
    routeShare = std::max(routeShare, objectShare(path_[i]));
    const Vector2 line = centre(path_[i]) - start;
    for (double along = cellSize_; along < line.norm(); along += cellSize_) {
      if (objectShare(cellAt(start + along * line.normalized())) > routeShare + kCutShare) return path_[i - 1];
    }
  }
  return -1;
}

// Starts from the four cells around the point, so that the cost is continuous in it.
void RouteEstimator::seed(const Vector2& point, Queue& queue) {
  cost_.assign(price_.size(), kInfinity);
  previous_.assign(price_.size(), -1);
  const Vector2 place = ((point - corner_) / cellSize_).cwiseMax(0.0).cwiseMin(Vector2(columns_ - 2, rows_ - 2));
  const int first = static_cast<int>(place.y()) * columns_ + static_cast<int>(place.x());
  for (int cell : {first, first + 1, first + columns_, first + columns_ + 1}) {
    cost_[cell] = price(cell) * (centre(cell) - point).norm();
    queue.emplace(cost_[cell] + leastCostLeft(cell), cell);
  }
}

// A* over sixteen directions. Returns the first cell reached at the goal.
int RouteEstimator::explore(Queue& queue, bool stopAtGoal) {
  int cell = -1;
  while (!queue.empty()) {
    const double bound = queue.top().first;
    cell = queue.top().second;
    queue.pop();
    if (bound > cost_[cell] + leastCostLeft(cell)) continue;
    if (stopAtGoal && (centre(cell) - goal_).norm() < cellSize_) break;
    for (int dy = -2; dy <= 2; ++dy) {
      for (int dx = -2; dx <= 2; ++dx) {
        const int x = cell % columns_ + dx, y = cell / columns_ + dy, next = y * columns_ + x;
        if ((dx % 2 == 0 && dy % 2 == 0) || x < 0 || x >= columns_ || y < 0 || y >= rows_) continue;
        const double cost = cost_[cell] + cellSize_ * std::sqrt(dx * dx + dy * dy) * (price(cell) + price(next)) / 2;
        if (cost >= cost_[next]) continue;
        cost_[next] = cost;
        previous_[next] = cell;
        queue.emplace(cost + leastCostLeft(next), next);
      }
    }
  }
  return cell;
}

Vector RouteEstimator::placeObject(const Vector& state, bool isHeld) {
  const Layout& layout = model_->layout;
  if (state.size() != layout.stateSize || !state.allFinite()) {
    throw std::invalid_argument("the state must be finite and of the model's size");
  }
  Vector q = state.segment(layout.objectPosition, layout.objectSize), v = state.tail(layout.objectSize), w = v;
  for (int i = 0; i < kCoastSteps && !isHeld; ++i) {
    step_.coast(q.data(), v.data(), kCoastStep, w.data());
    q += kCoastStep * (v = w);
  }
  object_.update(q.data());
  objectPoses_.clear();
  for (const Shape& shape : model_->object.shapes) objectPoses_.push_back(object_.pose(shape.frame));
  std::fill(price_.begin(), price_.end(), -1.0);
  return q;
}

Route RouteEstimator::estimate(const Vector& state, bool isHeld, double lookAhead) {
  if (!model_->scene.goal.base) throw std::invalid_argument("a route needs a goal for the base");
  goal_ = *model_->scene.goal.base;
  approaches_ = false;
  const Vector objectPositions = placeObject(state, isHeld);
  const Vector2 base = state.segment<2>(Layout::position);
  // From the shoulders: a long robot that stands askew or in a corner is further away than its centre is.
  const double yaw = state[Layout::position + 3], lead = radius_ * std::min(1.0, (goal_ - base).norm() / (4 * radius_));
  const Vector2 front = base + lead * Vector2(std::cos(yaw), std::sin(yaw));
  Queue queue;
  seed(front, queue);
  const int last = explore(queue, true);
  Route route{lead + (centre(last) - goal_).norm(), goal_, 0.0, objectPositions};
  double freeWay = 0.0;
  path_.clear();
  for (int cell = last; cell >= 0; cell = previous_[cell]) {
    path_.push_back(cell);
    const double away = (centre(cell) - base).norm();
    if (away >= lookAhead) route.waypoint = centre(cell);
    const double stride = (centre(cell) - (previous_[cell] < 0 ? front : centre(previous_[cell]))).norm();
    route.length += stride * std::min(wallPrice_[cell], kWallToll);
    if (!isHeld && away < radius_) continue;  // a door that swings shut will find the robot gone
    const double share = objectShare(cell);
    route.length += stride * kCrossingToll * share;
    route.blockage = std::max(route.blockage, std::min(1.0, share / kFullyBlocked));
    if (share > kFullyBlocked / 2) freeWay = away;
  }
  std::reverse(path_.begin(), path_.end());
  if (const int turn = firstCorner(front, route.waypoint); turn >= 0) {
    const Vector2 way = centre(turn) - front;
    route.waypoint = base + std::max(way.norm(), kShortestLeg) * way.normalized();
  }
  // Pushing the object along the route is progress. Opening a gap that is still too narrow is not.
  route.length += route.blockage * (kBlockedToll - std::min(freeWay, kBlockedToll) / 2);
  return route;
}

Route RouteEstimator::approach(const Vector& state, const Vector2& place, double lookAhead) {
  goal_ = place;
  approaches_ = true;
  Route route{0.0, place, 0.0, placeObject(state, true)};
  const Vector2 base = state.segment<2>(Layout::position);
  Queue queue;
  seed(base, queue);
  Vector2 next = place;
  for (int cell = explore(queue, true); cell >= 0; cell = previous_[cell]) {
    if ((centre(cell) - base).norm() >= lookAhead) route.waypoint = centre(cell);
    const Vector2 here = previous_[cell] < 0 ? base : centre(cell);
    route.length += (next - here).norm() * (1 + kSqueezeShare * std::min(price(cell) - 1, kWallToll));
    next = here;
  }
  return route;
}

bool RouteEstimator::clearsTheWay(const Vector& objectPositions) {
  const Layout& layout = model_->layout;
  if (objectPositions.size() != layout.objectSize) throw std::invalid_argument("one position per object joint");
  Vector state = model_->nominalState;
  state.segment(layout.objectPosition, layout.objectSize) = objectPositions;
  placeObject(state, true);
  for (const auto& [i, j] : model_->collision.objectWorldPairs) {
    const Shape& fixed = model_->world.shapes[j];
    if (shapeDistance(model_->object.shapes[i], objectPoses_[i], fixed, fixed.frame.placement).value < 0.0)
      return false;
  }
  return estimate(state, true, 0.0).blockage < 0.3;
}

}  // namespace ocs2_locomanip
