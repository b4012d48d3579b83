// Solves a chain of segments along a plan's route and contacts, from its start, and prints the cost of each.
// scripts/test-platforms compares what two processors print.

#include <cstdio>

#include "ocs2_locomanip/ocp/segment_planner.hpp"
#include "ocs2_locomanip/plan/plan_file.hpp"

namespace {

using namespace ocs2_locomanip;

/// What the motion does from one knot to another, for a robot with these contacts.
Action actionBetween(const Motion& motion, int first, int last, const ContactState& contacts) {
  Action action;
  for (int limb = 0; limb < count(contacts); ++limb) {
    if (contacts[limb] == kGround) {
      action.walk |= (motion.contacts.col(limb).segment(first, last - first).array() == kOpen).any();
    } else if (const int contact = motion.contacts(last - 1, limb); contact != contacts[limb]) {
      action.limb = limb;
      action.contact = contact;
    }
  }
  return action;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) return std::fputs("usage: segment_costs PLAN [PACKAGE_FOLDER...]\n", stderr), 2;
  auto [scene, motion] = loadPlan(argv[1]).plan;
  scene.packageDirs.assign(argv + 2, argv + argc);
  const auto model = std::make_shared<const Model>(scene);
  SegmentPlanner planner(model, "builtin");
  SegmentRequest request{model->nominalState, {}, {}, Vector(3 + model->layout.objectSize)};
  for (const Limb& limb : scene.robot.limbs) request.contacts.push_back(limb.foot ? kGround : kOpen);

  for (int first = 0, last = 1; last < motion.knots(); ++last) {
    if (motion.time[last] - motion.time[first] < segmentDuration(scene.gait) - 1e-6) continue;
    request.action = actionBetween(motion, first, last, request.contacts);
    request.reference << motion.base(last, 0), motion.base(last, 1), motion.base(last, 3),
        motion.objectPositions.row(last).transpose();
    const Segment segment = planner.solve(request);
    if (!segment.failure.empty())
      return std::fprintf(stderr, "at %.1f s: %s\n", motion.time[first], segment.failure.c_str()), 1;
    request.state = segment.trajectory.states.bottomRows<1>().transpose();
    if (request.action.limb != Action::kNoLimb) request.contacts[request.action.limb] = request.action.contact;
    std::printf("%.12g to x = %.2f m, with the object at %.2f\n", segment.cost, request.state[Layout::position],
                request.state[model->layout.objectPosition]);
    first = last;
  }
}
