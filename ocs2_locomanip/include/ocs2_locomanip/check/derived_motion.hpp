#pragma once

#include <string>
#include <vector>

#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// Where every link of a URDF is at each of K knots.
struct LinkTrajectories {
  std::vector<std::string> links;  ///< L, the root first
  Matrix poses;  ///< K x 7 L, in the world: x y z, then a quaternion x y z w that never flips its sign
};

/// What follows from a motion by the scene's URDFs and laws.
struct DerivedMotion {
  std::vector<std::string> jointNames;  ///< the planned joints, then the locked ones
  Matrix jointPositions;                ///< K x those joints
  LinkTrajectories robot, object;
  LinkTrajectories world;   ///< at one knot only
  Matrix objectResistance;  ///< K x O: spring, damping, friction and gravity
};

/// Reads no mesh. @throws std::invalid_argument if the motion, the URDFs and the scene disagree.
DerivedMotion deriveMotion(const Scene& scene, const Motion& motion);

}  // namespace ocs2_locomanip
