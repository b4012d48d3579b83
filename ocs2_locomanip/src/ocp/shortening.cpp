#include "ocs2_locomanip/ocp/shortening.hpp"

#include <algorithm>
#include <cmath>

#include "ocs2_locomanip/model/latches.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRounding = 1e-6;      // s
constexpr double kLeaningShare = 0.35;  // of the pace, for a base that stands
constexpr double kReachSpeed = 0.9;     // m/s of a free tip, relative to the base
constexpr double kJointSpeed = 3.0;     // rad/s of an arm, and at most this share of its limit:
constexpr double kJointShare = 0.5;
constexpr double kGraspingSpeed = 1.5;  // rad/s: a quick wrist twists a bar out of the gripper
constexpr double kAtRest = 0.05;        // rad/s or m/s, of the object
// The least shares of their time that stay.
constexpr double kReachingShare = 0.5, kIdleShare = 0.1;
constexpr double kShortestStand = 0.1;  // s
constexpr double kSpareStride = 0.3;    // the share of a stride that the others can make up for

/// Part of the chain that is shortened as one: like strides in a row, or standing with the same contacts.
struct Span {
  double begin, end;
  std::vector<Phase> phases;  ///< of one stride, or the one standing phase
  int strides;                ///< none for standing
};

bool haveSameContacts(const std::vector<Phase>& first, const std::vector<Phase>& second) {
  const auto isSame = [](const Phase& a, const Phase& b) { return a.contacts == b.contacts; };
  return std::equal(first.begin(), first.end(), second.begin(), second.end(), isSame);
}

std::vector<Span> findSpans(const Gait& gait, const std::vector<const Segment*>& segments) {
  double stride = 0.0;
  for (const GaitPhase& phase : gait.phases) stride += phase.duration;
  std::vector<Span> spans;
  Span next{0.0, 0.0, {}, 0};
  for (const Segment* segment : segments) {
    for (const Phase& phase : segment->phases) {
      next.phases.push_back(phase);
      next.end += phase.duration;
      next.strides = segment->action.walk;
      if (segment->action.walk && next.end - next.begin < stride - kRounding) continue;
      const bool goesOn = !spans.empty() && (spans.back().strides > 0) == segment->action.walk &&
                          haveSameContacts(spans.back().phases, next.phases);
      if (goesOn) {
        spans.back().end = next.end;
        spans.back().strides += next.strides;
      } else {
        spans.push_back(next);
      }
      next = {next.end, next.end, {}, 0};
    }
  }
  return spans;
}

/// The time that a chain needs at a pace, as it grows along the chain's own time.
class NeededTime {
 public:
  NeededTime(const Model& model, const std::vector<const Segment*>& segments, const Chain& chain, const Pace& pace)
      : model_(model), chain_(chain), pace_(pace), sums_(Vector::Zero(chain.times.size())) {
    IntMatrix contacts(count(chain.times) - 1, model.limbCount());
    double time = 0.0;
    for (const Phase& phase : chain.phases) {
      for (int k = chain.intervalAt(time); k <= chain.intervalAt(time + phase.duration - 2 * kRounding); ++k) {
        std::copy(phase.contacts.begin(), phase.contacts.end(), &contacts(k, 0));
      }
      time += phase.duration;
    }
    schedule_ = ModeSchedule(model.scene, chain.times, std::move(contacts));
    for (int k = 0; k < schedule_.intervals(); ++k) {
      if (schedule_.holdsObject(k)) lastHeld_ = k;
    }
    Kinematics robot(model.robot);
    for (int k = 0; k <= schedule_.intervals(); ++k) {
      robot.update(&chain.trajectory.states(k, Layout::position));
      for (const Frame& tip : model.tips) tips_.push_back(robot.pose(kBaseBody).toLocal(robot.position(tip)));
    }
    int k = 0;
    for (const Segment* segment : segments) {
      for (int i = 1; i < count(segment->times); ++i, ++k) {
        const double step = schedule_.duration(k);
        sums_[k + 1] = sums_[k] + (mustKeepTime(k, segment->action) ? step : ofInterval(k, segment->action));
      }
    }
  }

  double until(double time) const { return interpolate(chain_.times, sums_, time); }
  double timeAt(double needed) const { return interpolate(sums_, chain_.times, needed); }

 private:
  static double interpolate(const Vector& from, const Vector& to, double at) {
    const auto k = std::upper_bound(from.begin() + 1, from.end() - 1, at) - from.begin() - 1;
    return to[k] + (at - from[k]) / (from[k + 1] - from[k]) * (to[k + 1] - to[k]);
  }

  double change(int k, int column) const {
    return std::abs(chain_.trajectory.states(k + 1, column) - chain_.trajectory.states(k, column));
  }

  /// The tracker needs its time to meet and leave a contact, to stand on fewer feet, and to turn a key by feel.
  /// An object that moves by itself cannot be hurried.
  bool mustKeepTime(int k, const Action& action) const {
    for (int limb = 0; limb < model_.limbCount(); ++limb) {
      const bool isFree = schedule_.contact(k, limb) == kOpen, isFoot = model_.limb(limb).foot;
      if (isFoot && limb == action.limb && (isFree || action.contact != kOpen)) return true;
      if (isFree && std::min(schedule_.at(k, limb).near, schedule_.at(k + 1, limb).near) != kOpen) return true;
    }
    const bool coasts = !schedule_.holdsObject(k) && (k < lastHeld_ || !model_.scene.goal.object.empty());
    for (int i = 0; i < model_.layout.objectSize; ++i) {
      const bool moves = change(k, model_.layout.objectPosition + i) > kAtRest * schedule_.duration(k);
      if (moves && (latchOfKey(model_.scene.object, i) ? schedule_.holdsObject(k) : coasts)) return true;
    }
    return false;
  }

  double ofInterval(int k, const Action& action) const {
    constexpr int kBase = Layout::position;
    const double step = schedule_.duration(k), share = action.walk ? 1.0 : kLeaningShare;
    double needed = std::max({step * (action.contact == kOpen ? kIdleShare : kReachingShare),
                              std::hypot(change(k, kBase), change(k, kBase + 1)) / (share * pace_.speed),
                              change(k, kBase + 3) / (share * pace_.turnSpeed)});
    bool isGrasped = false;
    for (int limb = 0, limbs = model_.limbCount(); limb < limbs; ++limb) {
      const int contact = schedule_.contact(k, limb);
      if (model_.limb(limb).foot && contact <= kOpen) continue;
      const bool grasps = contact > kOpen && model_.contact(contact).prehensile;
      isGrasped |= grasps;
      for (int joint : model_.ownJoints[limb]) {
        const double speed =
            std::min(grasps ? kGraspingSpeed : kJointSpeed, kJointShare * model_.robot.joints[joint].maxSpeed);
        needed = std::max(needed, change(k, Layout::position + joint) / speed);
      }
      if (contact != kOpen) continue;
      needed = std::max(needed, (tips_[(k + 1) * limbs + limb] - tips_[k * limbs + limb]).norm() / kReachSpeed);
    }
    for (int i = 0; i < model_.layout.objectSize && schedule_.holdsObject(k); ++i) {
      const double speed = (isGrasped ? 1.0 : pace_.objectShare) * model_.scene.object.joints[i].maxSpeed;
      needed = std::max(needed, change(k, model_.layout.objectPosition + i) / speed);
    }
    return std::min(needed, step);
  }

  const Model& model_;
  const Chain& chain_;
  Pace pace_;
  ModeSchedule schedule_;
  int lastHeld_ = -1;          ///< interval
  std::vector<Vector3> tips_;  ///< in the base's frame, by knot, then limb
  Vector sums_;                ///< per knot
};

/// Where in the chain a knot of the shortened one comes from. In a walk, the legs keep the gait's own time.
struct Source {
  double time, legTime;
};

/// Adds a span's shortened phases, and a source for the start of each of their intervals.
void shortenSpan(const Model& model, const Span& span, const NeededTime& needed, double step,
                 std::vector<Phase>& phases, std::vector<Source>& sources) {
  const double before = needed.until(span.begin), need = needed.until(span.end) - before;
  const double whole = span.end - span.begin, stride = whole / std::max(1, span.strides);
  std::vector<Phase> pattern = span.phases;
  int repeats = 1;
  double duration = std::min(whole, step * std::ceil((std::max(need, kShortestStand) - kRounding) / step));
  if (span.strides > 0) {
    const bool keepsFootholds = !model.scene.steps.empty();
    const bool switches = count(pattern) != count(model.scene.gait.phases);
    const int least = keepsFootholds || switches ? span.strides : span.strides > 1 || phases.empty();
    repeats = std::clamp(static_cast<int>(std::ceil(need / stride - kSpareStride)), least, span.strides);
    duration = repeats * stride;
  } else {
    pattern[0].duration = duration;
  }
  const auto sourceTime = [&](double time) {
    return duration > whole - kRounding ? span.begin + time : needed.timeAt(before + need * time / duration);
  };
  const Vector times = ModeSchedule::fromPhases(model.scene, pattern, step).times();
  for (int i = 0; i < repeats; ++i) {
    phases.insert(phases.end(), pattern.begin(), pattern.end());
    const double nearestStride = std::floor((sourceTime((i + 0.5) * stride) - span.begin) / stride);
    for (int k = 0; k + 1 < count(times); ++k) {
      const double time = sourceTime(i * stride + times[k]);
      sources.push_back({time, span.strides > 0 ? span.begin + nearestStride * stride + times[k] : time});
    }
  }
}

}  // namespace

Chain shortenSegments(const Model& model, const std::vector<const Segment*>& segments, const Pace& pace, double step) {
  const Layout& layout = model.layout;
  const Chain chain = joinSegments(segments);
  if (model.hasSoles()) return chain;  // it balances in the time that would seem idle
  const NeededTime needed(model, segments, chain, pace);
  Chain result;
  std::vector<Source> sources;
  for (const Span& span : findSpans(model.scene.gait, segments)) {
    shortenSpan(model, span, needed, step, result.phases, sources);
  }
  const int intervals = count(sources);
  sources.front() = {0.0, 0.0};
  sources.push_back({chain.duration(), chain.duration()});
  result.times = ModeSchedule::fromPhases(model.scene, result.phases, step).times();
  result.trajectory = {Matrix(intervals + 1, layout.stateSize), Matrix(intervals, layout.inputSize)};
  auto& [states, inputs] = result.trajectory;
  for (int k = 0; k <= intervals; ++k) {
    const auto [time, legTime] = sources[k];
    const Vector legs = chain.stateAt(legTime);
    states.row(k) = chain.stateAt(time);
    if (k < intervals) inputs.row(k) = chain.trajectory.inputs.row(chain.intervalAt(time));
    for (int limb = 0; limb < model.limbCount() && legTime != time; ++limb) {
      if (!model.limb(limb).foot) continue;
      for (int joint : model.ownJoints[limb]) states(k, Layout::position + joint) = legs[Layout::position + joint];
      inputs.row(k).segment(layout.wrench[limb], layout.wrenchSize[limb]) =
          chain.trajectory.inputs.row(chain.intervalAt(legTime)).segment(layout.wrench[limb], layout.wrenchSize[limb]);
    }
  }
  const int moving = layout.robotSize + layout.objectSize;
  for (int k = 0; k < intervals; ++k) {
    const double duration = result.times[k + 1] - result.times[k];
    inputs.row(k).segment(layout.velocity, moving) =
        (states.row(k + 1) - states.row(k)).segment(Layout::position, moving) / duration;
    states.row(k + 1).head<2>() *= (sources[k + 1].time - sources[k].time) / duration;
    states.row(k + 1).tail(layout.objectSize) = inputs.row(k).tail(layout.objectSize);
  }
  return result;
}

}  // namespace ocs2_locomanip
