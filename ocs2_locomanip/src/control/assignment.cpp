#include "ocs2_locomanip/control/assignment.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/control/manoeuvres.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kPauseStep = 0.05;  // s; a pause lasts one step longer than its gripper takes

/// A row of the motion with its pauses.
struct PausedKnot {
  int source;
  double time;
  bool isPause;  ///< the interval that follows
};

/// How long the robot pauses at a knot. It cannot with a foot in the air.
double pauseAt(const Model& model, const std::vector<ObjectContact>& places, const Motion& motion, int knot) {
  double pause = 0.0;
  for (int limb = 0; limb < model.limbCount() && knot > 0 && knot < motion.intervals(); ++limb) {
    const int before = motion.contacts(knot - 1, limb), after = motion.contacts(knot, limb);
    if (model.limb(limb).foot && before == kOpen) return 0.0;
    if (before != after && after > kOpen && places[after - 1].prehensile) {
      pause = std::max(pause, model.limb(limb).closingTime + kPauseStep);
    }
  }
  return pause;
}

/// In a pause all stays as it was just before, but that the grippers are on their bars.
Motion withPauses(const Model& model, const std::vector<ObjectContact>& places, const Motion& motion,
                  std::vector<Opening>& openings, Vector& motionTimes) {
  std::vector<PausedKnot> knots;
  double delay = 0.0;
  for (int k = 0; k < motion.knots(); ++k) {
    double pause = pauseAt(model, places, motion, k);
    for (Opening& opening : openings) {
      if (opening.knot == k) opening.time = motion.time[k] + delay + std::exchange(pause, pause + Opening::kPause);
      if (opening.ajarKnot == k) opening.ajarTime = motion.time[k] + delay + pause;
    }
    const int steps = static_cast<int>(std::ceil(pause / kPauseStep - 1e-6));
    for (int i = 0; i < steps; ++i) knots.push_back({k, motion.time[k] + delay + pause * i / steps, true});
    knots.push_back({k, motion.time[k] + (delay += pause), false});
  }
  std::vector<int> rows, intervals;
  for (const PausedKnot& knot : knots) {
    rows.push_back(knot.source);
    intervals.push_back(knot.source - knot.isPause);
  }
  intervals.pop_back();
  const auto pick = [](const auto& table, const std::vector<int>& which) { return table(which, Eigen::all).eval(); };
  motionTimes = motion.time(rows);
  Motion paused{motionTimes,
                pick(motion.momentum, rows),
                pick(motion.base, rows),
                pick(motion.joints, rows),
                pick(motion.objectPositions, rows),
                pick(motion.objectVelocities, rows),
                pick(motion.contacts, intervals),
                pick(motion.wrenches, intervals)};
  for (int k = 0; k < count(knots); ++k) {
    paused.time[k] = knots[k].time;
    if (!knots[k].isPause) continue;
    paused.momentum.row(k).setZero();
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (paused.contacts(k, limb) == kOpen) paused.contacts(k, limb) = motion.contacts(knots[k].source, limb);
    }
  }
  return paused;
}

}  // namespace

Assignment::Assignment(const Model& model, std::shared_ptr<SceneBelief> sceneBelief, Motion source, double planBegins,
                       bool withForces)
    : belief(std::move(sceneBelief)),
      motion(subdivided(model, source)),
      leadIn(planBegins),
      openings(findOpenings(*belief, motion)) {
  const std::vector<ObjectContact>& places = belief->model().scene.object.contacts;
  Motion tracked = withPauses(model, places, motion, openings, motionTimes);
  smoothSteps(model, tracked);
  for (int k = 0; k < tracked.intervals(); ++k) {
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (tracked.contacts(k, limb) <= kOpen) continue;
      lastTouch = k + 1 < tracked.intervals() ? tracked.time[k + 1] : kInfinity;
      if (!withForces) tracked.wrenches.row(k).segment<6>(6 * limb).setZero();
    }
  }
  reference = std::make_shared<const MotionReference>(model, tracked, places);
  object = {{tracked.objectPositions, {}}, tracked.time};
  contacts = tracked.contacts;
}

double Assignment::planTime(double time) const {
  const int k = object.interval(time);
  return motionTimes[k] - leadIn + (motionTimes[k + 1] > motionTimes[k] ? time - object.times[k] : 0.0);
}

double Assignment::timeOf(double motionTime) const {
  const auto knot = std::lower_bound(motionTimes.begin(), motionTimes.end() - 1, motionTime) - motionTimes.begin();
  return object.times[knot] + motionTime - motionTimes[knot];
}

const AssignmentQueue::Alive& AssignmentQueue::add(const std::shared_ptr<Assignment>& assignment) {
  const int declined = declined_, active = active_;  // in this order, since both only grow
  const auto isOver = [&](const auto& each) {
    return each->number != active && (each->number < active || each->number <= declined);
  };
  alive_.erase(std::remove_if(alive_.begin(), alive_.end(), isOver), alive_.end());
  assignment->number = ++added_;
  if (assignment->continues == 0) assignment->series = assignment->number;
  alive_.push_back(assignment);
  return alive_;
}

std::shared_ptr<const Assignment> AssignmentQueue::active() const {
  const int active = active_;
  const auto found =
      std::find_if(alive_.begin(), alive_.end(), [&](const auto& each) { return each->number == active; });
  return found == alive_.end() ? nullptr : *found;
}

}  // namespace ocs2_locomanip
