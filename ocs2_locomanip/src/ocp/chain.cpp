#include "ocs2_locomanip/ocp/chain.hpp"

#include <algorithm>
#include <stdexcept>

namespace ocs2_locomanip {
namespace {

constexpr double kRounding = 1e-6;   // s
constexpr double kRejoinTime = 0.6;  // s, in which a guess gets from a new start onto the old motion

}  // namespace

int Chain::intervalAt(double time) const {
  return static_cast<int>(std::upper_bound(times.begin() + 1, times.end() - 1, time + kRounding) - times.begin()) - 1;
}

Vector Chain::stateAt(double time) const {
  const int k = intervalAt(time);
  const double share = std::clamp((time - times[k]) / (times[k + 1] - times[k]), 0.0, 1.0);
  return (1 - share) * trajectory.states.row(k) + share * trajectory.states.row(k + 1);
}

Chain joinSegments(const std::vector<const Segment*>& segments) {
  int intervals = 0;
  for (const Segment* segment : segments) {
    if (segment == nullptr || !segment->failure.empty()) throw std::invalid_argument("cannot refine a failed segment");
    intervals += count(segment->times) - 1;
  }
  if (intervals == 0) throw std::invalid_argument("there is no segment to refine");
  const Trajectory& first = segments.front()->trajectory;
  Chain chain{{},
              Vector::Zero(intervals + 1),
              {Matrix(intervals + 1, first.states.cols()), Matrix(intervals, first.inputs.cols())}};
  int k = 0;
  for (const Segment* segment : segments) {
    const int size = count(segment->times) - 1;
    const double origin = chain.times[k];
    chain.phases.insert(chain.phases.end(), segment->phases.begin(), segment->phases.end());
    chain.times.segment(k, size + 1) = segment->times.array() + origin;
    chain.trajectory.states.middleRows(k, size + 1) = segment->trajectory.states;
    chain.trajectory.inputs.middleRows(k, size) = segment->trajectory.inputs;
    k += size;
  }
  return chain;
}

Chain restOf(const Model& model, const Motion& motion, int knot, const Vector& start) {
  const Layout& layout = model.layout;
  validateMotion(model.scene, motion);
  if (knot < 0 || knot >= motion.intervals()) throw std::invalid_argument("the motion does not go on from that knot");
  const int intervals = motion.intervals() - knot, knots = intervals + 1;
  Chain chain{{},
              motion.time.tail(knots).array() - motion.time[knot],
              {Matrix(knots, layout.stateSize), Matrix(intervals, layout.inputSize)}};
  auto& [states, inputs] = chain.trajectory;
  states << motion.momentum.bottomRows(knots) / model.mass, motion.base.bottomRows(knots),
      motion.joints.bottomRows(knots), motion.objectPositions.bottomRows(knots),
      motion.objectVelocities.bottomRows(knots);
  const Vector offset = start - states.row(0).transpose();
  for (int k = 0; k < knots && chain.times[k] < kRejoinTime; ++k) {
    states.row(k) += (1 - chain.times[k] / kRejoinTime) * offset;
  }
  states.row(0) = start;  // not rounded

  const int moving = layout.robotSize + layout.objectSize;
  for (int k = 0; k < intervals; ++k) {
    const double step = motion.step(knot + k);
    inputs.row(k).segment(layout.velocity, moving) =
        (states.row(k + 1) - states.row(k)).segment(Layout::position, moving) / step;
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const int size = layout.wrenchSize[limb];
      inputs.row(k).segment(layout.wrench[limb], size) = motion.wrenches.row(knot + k).segment(6 * limb, size);
    }
    const auto row = motion.contacts.row(knot + k);
    const ContactState contacts(row.begin(), row.end());
    if (chain.phases.empty() || chain.phases.back().contacts != contacts) chain.phases.push_back({0.0, contacts});
    chain.phases.back().duration += step;
  }
  return chain;
}

}  // namespace ocs2_locomanip
