#pragma once

#include <queue>

#include "ocs2_locomanip/model/object_step.hpp"

namespace ocs2_locomanip {

struct Route {
  double length = 0.0;                 ///< m, with a toll for squeezing past obstacles and through the object
  Vector2 waypoint = Vector2::Zero();  ///< a little way along it, and not beyond a corner of the object
  double blockage = 0.0;               ///< from 0 where the robot can pass the object to 1 where it clearly cannot
  Vector objectPositions;              ///< at which the object was taken to be
};

/// The search's heuristic for a base goal: the cheapest way there on a grid, for a disc as wide as the robot.
/// The object can be crossed, at a toll that falls as it moves out of the way. A straight line, as in the paper, says
/// nothing of that, nor of walls. Each thread has its own.
class RouteEstimator {
 public:
  explicit RouteEstimator(std::shared_ptr<const Model> model);

  /// To the base's goal. An object that is not held counts where it will be a moment later.
  /// @throws std::invalid_argument if the scene has no such goal.
  Route estimate(const Vector& state, bool isHeld, double lookAhead);
  /// To any place, round the object as round a wall.
  Route approach(const Vector& state, const Vector2& place, double lookAhead);
  /// Whether the object at these positions leaves the way from the start open, and is clear of the obstacles.
  bool clearsTheWay(const Vector& objectPositions);

 private:
  using Queue = std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>;

  Vector2 centre(int cell) const { return corner_ + cellSize_ * Vector2(cell % columns_, cell / columns_); }
  Vector placeObject(const Vector& state, bool isHeld);
  double overlap(const Shape& shape, const Pose& pose, int cell, double radius) const;
  double price(int cell);
  double objectShare(int cell);
  double leastCostLeft(int cell) const;
  int cellAt(const Vector2& point) const;
  int firstCorner(const Vector2& start, const Vector2& end);
  void seed(const Vector2& point, Queue& queue);
  int explore(Queue& queue, bool stopAtGoal);

  std::shared_ptr<const Model> model_;
  ObjectStep step_;
  Kinematics object_;
  std::vector<Pose> objectPoses_;
  Vector2 goal_, corner_;
  bool approaches_ = false;  ///< the route being sought is not to the base's goal
  double radius_ = 0.0, cellSize_ = 0.0;
  int columns_ = 0, rows_ = 0;
  // Per cell. Prices are per metre, and negative until needed.
  std::vector<double> wallPrice_, price_, cost_, costWithoutObject_;
  std::vector<int> previous_;
  std::vector<int> path_;  ///< the last route's cells, from its start
};

}  // namespace ocs2_locomanip
