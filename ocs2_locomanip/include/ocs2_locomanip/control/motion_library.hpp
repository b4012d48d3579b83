#pragma once

#include <filesystem>

#include "ocs2_locomanip/model/spatial.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// A folder of plans. A plan's name is its file's, less ".plan".
class MotionLibrary {
 public:
  /// @throws std::invalid_argument if the folder cannot be read or holds no plan.
  explicit MotionLibrary(const std::filesystem::path& folder);

  const std::vector<std::string>& names() const { return names_; }
  /// @throws std::invalid_argument for an unknown name, listing the known ones.
  std::filesystem::path file(const std::string& name) const;

 private:
  std::filesystem::path folder_;
  std::vector<std::string> names_;
};

/// The same motion in the world where its scene has this placement.
Motion place(Motion motion, const Vector3& placement);

/// The pose of an object contact, such as a handle, at the scene's start: x along its axis, z along its normal.
/// @throws std::invalid_argument for an unknown contact, listing the known ones.
Pose keyFrame(const Scene& scene, const std::string& contact);

/// The placement that brings that key frame to where it was measured.
/// @throws std::invalid_argument if that takes more than a move on the floor: 3 cm of height, or 0.15 rad of tilt.
Vector3 align(const Scene& scene, const std::string& contact, const Pose& measured);

/// The scene's object without its shapes.
Tree loadObjectJoints(const Scene& scene);

}  // namespace ocs2_locomanip
