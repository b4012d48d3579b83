#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "ocs2_locomanip/control/opening.hpp"
#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {

/// A motion that is ready to be tracked, in its scene's frame. Its times are those of `reference`, which is the motion
/// with smooth steps, and with a pause wherever a gripper closes or an opening is tried.
struct Assignment {
  /// The plan itself begins `planBegins` seconds into `source`. Without `withForces`, its wrenches on the object are
  /// dropped.
  Assignment(const Model& model, std::shared_ptr<SceneBelief> sceneBelief, Motion source, double planBegins,
             bool withForces);

  /// kGround, kOpen or the object's contact.
  int contact(double time, int limb) const { return contacts(object.interval(time), limb); }
  /// Seconds into the plan; negative before it begins.
  double planTime(double time) const;
  /// The reference's time at which the motion first reaches a time of its own.
  double timeOf(double motionTime) const;

  std::shared_ptr<SceneBelief> belief;
  Motion motion;  ///< as given
  double leadIn;
  std::shared_ptr<const MotionReference> reference;
  TimedTrajectory object;  ///< its positions
  IntMatrix contacts;
  std::vector<Opening> openings;
  Vector motionTimes;             ///< per knot of `object`
  double lastTouch = -kInfinity;  ///< when the object is let go for the last time

  int number = 0;
  int series = 0;  ///< the number of the motion that began at rest, and that this one goes on from, or its own
  /// The motion that this one is the same as, until the time `joinsAt`; zero if it starts from rest.
  int continues = 0;
  double joinsAt = 0.0;
  std::optional<Vector3> placement;  ///< of a motion that belongs to no scene
};

/// Hands assignments from the thread that orders them to the one that tracks them, which neither waits nor frees.
class AssignmentQueue {
 public:
  using Alive = std::vector<std::shared_ptr<const Assignment>>;

  // For the ordering thread.
  /// Numbers an assignment and keeps it, and drops those that can no longer be tracked. Returns all that it keeps.
  const Alive& add(const std::shared_ptr<Assignment>& assignment);
  /// Offers the one last added, in place of any that has not been taken.
  void offer() { offered_ = alive_.back().get(); }
  /// Null if there is none.
  std::shared_ptr<const Assignment> active() const;

  // For the tracking thread, which must accept or decline what it takes.
  const Assignment* take() { return offered_.exchange(nullptr); }
  void accept(const Assignment& assignment) { active_ = assignment.number; }
  void decline(const Assignment& assignment) { declined_ = assignment.number; }

  int activeNumber() const { return active_; }
  int declinedNumber() const { return declined_; }
  bool isPending() const { return added_ > std::max(active_.load(), declined_.load()); }

 private:
  Alive alive_;
  std::atomic<const Assignment*> offered_ = nullptr;
  std::atomic<int> added_ = 0, active_ = 0, declined_ = 0;
};

}  // namespace ocs2_locomanip
