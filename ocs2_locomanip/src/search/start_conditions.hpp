#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"
#include "ocs2_locomanip/solver/stage.hpp"

namespace ocs2_locomanip {

/// What segments ask of the pose that they start from, linearised there. Columns are the state's.
class StartConditions {
 public:
  StartConditions(const Model& model, const InitialState& estimate);

  /// `q` is the robot's positions followed by the object's.
  void update(const Vector& q);
  const Configuration& configuration() const { return now_; }

  SparseRows equalities;    ///< values that should vanish, in metres or the like
  SparseRows inequalities;  ///< values that should not be negative; they include a small margin
  Violation violation;      ///< above 1, the pose is not consistent

 private:
  Row& newRow();
  void require(double error, double tolerance, const char* name);
  void keepPositive(double room, double margin, double tolerance, const char* name);
  void addFoot(int limb);
  void addHold(int limb, int contact);
  void addPush(int limb, int contact, const Pose& frame);
  void addLimits(const Joint& joint, int index, double margin, const char* name);

  const Model& model_;
  ContactState contacts_;
  std::vector<Latch> caught_;
  Configuration now_;
  ProximityQuery proximity_;
  std::vector<int> touchedBodies_;
  Row row_;
};

}  // namespace ocs2_locomanip
