#pragma once

#include <optional>

#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

/// Where the robot should stand to move the object toward some positions. A stance is the base's x, y and yaw.
/// Each thread has its own.
class StanceFinder {
 public:
  explicit StanceFinder(std::shared_ptr<const Model> model);

  /// Whether a contact that helps is in front of the robot and about within reach, with no obstacle in between.
  bool serves(const Vector3& stance, const Vector& state, const Vector& wanted);
  /// A free stance that faces such a contact, with room around it, and near the state's. None if there is none.
  std::optional<Vector3> find(const Vector& state, const Vector& wanted);

 private:
  /// A limb and a contact that could move the object.
  struct Job {
    int limb, contact;
    Vector3 now;                    ///< the contact's place
    Vector3 meanPlace, meanNormal;  ///< over the way to the wanted positions
  };
  struct Candidate {
    double cost;
    Vector3 stance;
    const Job* job;
  };

  std::vector<Job> listJobs(const Vector& state, const Vector& wanted);
  void addCandidates(const Job& job, const Vector2& from, std::vector<Candidate>& candidates) const;
  Vector3 rootAt(const Vector3& stance, int limb) const;
  double distanceToObstacles(const Vector3& point) const;
  bool isInSight(const Vector3& from, const Vector3& to) const;
  bool isFree(const Vector3& stance, const Vector& state);

  std::shared_ptr<const Model> model_;
  Configuration configuration_;
  ProximityQuery proximity_;
  std::vector<Vector3> roots_;  ///< of the limbs, standing at the origin
};

}  // namespace ocs2_locomanip
