#pragma once

#include "ocs2_locomanip/ocp/pre_computation.hpp"

namespace ocs2_locomanip {

/// Damped least-squares inverse kinematics of one limb toward an object contact, within joint limits.
/// It only seeds the solver, which moves the whole body.
class LimbIk {
 public:
  explicit LimbIk(const Model& model) : model_(&model), configuration_(model) {}

  static constexpr double kEdgeMargin = 0.03;  ///< m

  struct Goal {
    int limb, contact;
    Vector3 position;       ///< in the contact's frame
    bool mayShift = false;  ///< along a surface, within its edges
    bool mayTurn = false;   ///< any orientation will do
  };

  /// Moves the limb's joints in `q` (robot positions, then the object's). Returns the remaining error in metres.
  double solve(const Goal& goal, int iterations, double* q);
  /// The limb's position in the contact's frame.
  Vector3 locate(int limb, int contact, const double* q);
  /// As the last call left it.
  const Configuration& configuration() const { return configuration_; }

 private:
  const Model* model_;
  Configuration configuration_;
};

}  // namespace ocs2_locomanip
