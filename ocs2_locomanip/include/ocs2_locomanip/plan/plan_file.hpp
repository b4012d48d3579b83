#pragma once

#include <string>

#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// The newest that can be read. Version 2 adds latches, steps, soles and an initial state; others are written as 1.
inline constexpr int kPlanFileVersion = 2;

/// The content of a plan file: JSON, in which every double survives exactly.
struct PlanFile {
  Plan plan;
  std::string info = "{}";  ///< a JSON object of search statistics, on which nothing depends
};

/// @throws std::invalid_argument if the text is empty, cut off, damaged, of another format or of a newer version.
PlanFile planFromJson(const std::string& text);
/// @throws std::invalid_argument if the result could not be read back.
std::string planToJson(const PlanFile& file);

/// Set `scene.packageDirs` afterwards if the URDFs name `package://` meshes.
/// @throws std::invalid_argument naming the path and the cause.
PlanFile loadPlan(const std::string& path);
/// Replaces the file only once the new one is whole. @throws std::invalid_argument naming the path and the cause.
void savePlan(const PlanFile& file, const std::string& path);

}  // namespace ocs2_locomanip
