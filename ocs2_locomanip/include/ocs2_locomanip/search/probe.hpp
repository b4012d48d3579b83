#pragma once

#include <tuple>

#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

/// Measures a scene at states of the caller's choice, to tell why a search failed. Each thread has its own.
/// Every method throws std::invalid_argument for an argument that is not of the model's sizes.
class Probe {
 public:
  enum class Owner { kRobot, kObject, kWorld, kFloor };
  /// One collision shape.
  struct Part {
    Owner owner = Owner::kFloor;
    std::string link;
    Vector3 centre = Vector3::Zero(), size = Vector3::Zero();  ///< an obstacle's: in the world; along its own axes
  };
  struct Gap {
    double distance;  ///< negative for an overlap
    Part first, second;
  };

  explicit Probe(std::shared_ptr<const Model> model);

  const Model& model() const { return *model_; }

  /// A limb's contact point, and its Jacobian by the robot's joints: linear rows, then angular ones.
  std::pair<Vector3, Matrix> tip(const Vector& state, int limb);
  /// A contact's position and axes.
  std::pair<Vector3, Matrix3> contact(const Vector& state, int number);
  /// Of a point that moves with a contact, by the object's joints.
  Matrix objectJacobian(const Vector& state, int number, const Vector3& point);
  /// The robot's centre of mass, and the place of each limb's first joint.
  std::pair<Vector3, std::vector<Vector3>> landmarks(const Vector& state);
  /// For each row of base and joint positions, the efforts that hold it against gravity and six wrench columns a limb.
  Matrix staticEfforts(const Matrix& positions, const Matrix& wrenches);
  /// What takes the object from rest at `positions` to these speeds in `duration`.
  Vector objectEffort(const Vector& positions, const Vector& speeds, double duration);

  /// What the planner's terms find near. A limb may overlap the object contact that `contacts` gives it.
  std::vector<Gap> gaps(const Vector& state, const ContactState& contacts);
  /// The object's moving shapes against the obstacles, but for pairs that overlap at the start: the nearest, or none.
  std::vector<Gap> objectGap(const Vector& state);
  /// For rows of x and y: the distance, up to `range`, to what stands between the robot's knees and its trunk.
  Vector clearances(const Vector& state, const Matrix& places, double range, bool withObject);
  /// Those things one by one: the distance, the direction in which it grows, and which it is.
  std::vector<std::tuple<double, Vector3, Part>> surroundings(const Vector& state, const Vector2& place, double range,
                                                              bool withObject);
  /// Of the standing robot's collision shapes.
  double robotWidth();

 private:
  struct Barrier {
    const Shape* shape;
    Owner owner;
    Pose pose;
    double height;  ///< at which it is measured
  };

  void place(const Vector& state);
  void requireContact(int number) const;
  std::vector<Barrier> barriers(bool withObject) const;
  Part nearestPart(Owner owner, int body, const Vector3& point) const;

  std::shared_ptr<const Model> model_;
  Configuration now_;
  ProximityQuery proximity_;
  ObjectStep step_;
};

}  // namespace ocs2_locomanip
