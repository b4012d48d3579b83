#include "ocs2_locomanip/ocp/terms/step_edges.hpp"

#include "ocs2_locomanip/model/ground.hpp"

namespace ocs2_locomanip {
namespace {

constexpr RelaxedBarrier kStepBarrier{0.03, 10.0};
constexpr double kLandingDuration = 0.3;  // s: a foothold counts once, for its whole stance
constexpr double kEdgeShortfall = 0.02;   // m, of the margin

}  // namespace

void StepEdges::addAtKnot(PreComputation& pre, Stage& stage) const {
  const Steps& steps = pre.model.scene.steps;
  for (int limb = 0; limb < pre.model.limbCount() && !steps.empty(); ++limb) {
    const LimbAtKnot& state = pre.schedule->at(pre.k, limb);
    const bool lands = state.touching == kGround && pre.schedule->contact(pre.k - 1, limb) != kGround;
    if (!lands && !state.swinging) continue;
    const Vector3& foot = pre.now.tips[limb].position;
    const Room room = lands ? footholdRoom(steps, foot.head<2>(), state.level)
                            : swingRoom(steps, {foot.x(), foot.y(), state.height}, state.level);
    if (!kStepBarrier.isActive(room.value)) continue;
    Row& row = stage.newRow();
    pre.now.addRobotMotion(row, 0, pre.model.tips[limb].joint, foot, {room.direction.x(), room.direction.y(), 0.0});
    stage.addCost(row, kStepBarrier(room.value, lands ? kLandingDuration : pre.dt));
    stage.violation.note(-room.value / kEdgeShortfall, "a foot at the edge of a step");
  }
}

}  // namespace ocs2_locomanip
