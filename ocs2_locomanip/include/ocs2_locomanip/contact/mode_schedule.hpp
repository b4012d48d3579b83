#pragma once

#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// What each limb touches: kGround, kOpen or an object contact.
using ContactState = std::vector<int>;

struct Phase {
  double duration = 0.0;
  ContactState contacts;
};

/// What the contacts before and after a knot ask of one limb there.
struct LimbAtKnot {
  int touching = kOpen;  ///< in the interval before or after
  int near = kOpen;      ///< the object contact that it touches, approaches or leaves
  double gap = 0.0;      ///< m, from `near` along its normal
  bool swinging =
      false;            ///< a step of the gait, whose `height` is prescribed; for other feet in the air it is a minimum
  double height = 0.0;  ///< m, of the sole above the floor
  double level = 0.0;   ///< m, of the ground that a foot stands on, leaves or is about to meet
};

/// A time grid with the contacts of each interval, and the swing, approach and retreat profiles that follow from them.
class ModeSchedule {
 public:
  static constexpr double kApproachTime = 0.3;      ///< s, also of a retreat
  static constexpr double kApproachDistance = 0.1;  ///< m

  ModeSchedule() = default;
  /// `contacts` has a row per interval. A foot that is in the air at either end is taken to leave or meet the ground.
  ModeSchedule(const Scene& scene, Vector times, IntMatrix contacts);
  /// For a window that starts or ends within a flight, whose profiles only the caller knows: by knot, then limb.
  ModeSchedule(Vector times, IntMatrix contacts, std::vector<LimbAtKnot> limbs)
      : times_(std::move(times)), contacts_(std::move(contacts)), limbs_(std::move(limbs)) {}
  /// Cuts each phase into equal intervals of at most `maxStep`.
  static ModeSchedule fromPhases(const Scene& scene, const std::vector<Phase>& phases, double maxStep);

  int intervals() const { return static_cast<int>(contacts_.rows()); }
  double time(int knot) const { return times_[knot]; }
  double duration(int interval) const { return times_[interval + 1] - times_[interval]; }
  int contact(int interval, int limb) const { return contacts_(interval, limb); }
  bool holdsObject(int interval) const { return contacts_.row(interval).maxCoeff() > kOpen; }
  const LimbAtKnot& at(int knot, int limb) const { return limbs_[knot * contacts_.cols() + limb]; }
  const Vector& times() const { return times_; }
  const IntMatrix& contacts() const { return contacts_; }
  /// For a foot on or near a step. The constructors know only the floor.
  void setLevel(int knot, int limb, double level, double height) {
    edit(knot, limb).level = level;
    edit(knot, limb).height = height;
  }

 private:
  LimbAtKnot& edit(int knot, int limb) { return limbs_[knot * contacts_.cols() + limb]; }
  void describeFlight(const Scene& scene, int limb, int first, int last);

  Vector times_;
  IntMatrix contacts_;
  std::vector<LimbAtKnot> limbs_;
};

}  // namespace ocs2_locomanip
