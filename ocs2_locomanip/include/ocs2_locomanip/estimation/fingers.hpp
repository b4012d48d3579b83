#pragma once

#include <algorithm>

#include "ocs2_locomanip/model/tree.hpp"
#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// For each limb, the outermost points of its hand in its tip's frame, as CollisionModel::fingertips. May be empty.
using Fingertips = std::vector<std::vector<Vector3>>;

/// None if the robot's collision meshes are not on this machine.
Fingertips loadFingertips(const Scene& scene);

/// The planner takes a pushing tip for a ball of `radius`. This is how much sooner a tilted hand meets a surface.
inline double fingerLead(const Fingertips& fingertips, int limb, double radius, const Pose& tip,
                         const Vector3& normal) {
  if (limb >= count(fingertips)) return 0.0;
  const Vector3 inward = -tip.rotation.transpose() * normal;
  double reach = radius;
  for (const Vector3& point : fingertips[limb]) reach = std::max(reach, point.dot(inward));
  return reach - radius;
}

/// For a hand whose fingers all end to one side of its tip: how far beside it they are, in the tip's frame. Zero for
/// jaws, which do best with what they push between them.
Vector3 loneFinger(const Fingertips& fingertips, int limb);

}  // namespace ocs2_locomanip
