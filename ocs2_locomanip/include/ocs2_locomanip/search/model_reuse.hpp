#pragma once

#include "ocs2_locomanip/model/model.hpp"

namespace ocs2_locomanip {

/// A whole scene's model that takes the robot's shapes from another of the same robot and rules. Reading and covering
/// them can take longer than a replan. @throws std::invalid_argument if the scene's parts disagree.
std::shared_ptr<Model> modelWithRobotOf(const Model& sameRobot, Scene scene);

}  // namespace ocs2_locomanip
