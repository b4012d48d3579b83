#pragma once

#include "ocs2_locomanip/model/model.hpp"
#include "ocs2_locomanip/plan/plan.hpp"
#include "ocs2_locomanip/solver/problem.hpp"

namespace ocs2_locomanip {

/// The tracker knows no task, so beside kGround and kOpen it has only these contacts.
inline constexpr int kPush = 1, kGrasp = 2;

/// The scene's robot alone, with kPush and kGrasp as its only object contacts.
std::shared_ptr<const Model> trackingModel(Scene scene);

/// States that are linear between knots, and inputs that are held. Outside its times, its ends hold.
struct TimedTrajectory : Trajectory {
  Vector times;

  int intervals() const { return static_cast<int>(times.size()) - 1; }
  int interval(double time) const;
  void stateAt(double time, Eigen::Ref<Vector> state) const;
};

/// A limb's tip at one instant, in world axes.
struct TipMotion {
  Pose pose;
  Vector3 velocity = Vector3::Zero(), acceleration = Vector3::Zero(), angularVelocity = Vector3::Zero();
};

/// A curve from 0 to 1 that starts and ends at rest, with its derivatives by time.
struct Blend {
  Blend(double elapsed, double duration);
  double value, rate, acceleration;
};

/// A motion as the tracker reads it: at any time, in a tracking model's layout, and with smooth tip paths.
/// After its end the robot stands still. No query allocates.
class MotionReference {
 public:
  /// `objectContacts` are those that the motion's contact numbers name.
  MotionReference(const Model& model, const Motion& motion, const std::vector<ObjectContact>& objectContacts);

  /// A stretch in which one limb's contact stays the same.
  struct Stint {
    int contact;
    double start, end;
    bool leavesGround, meetsGround;
  };

  double duration() const { return duration_; }
  const TimedTrajectory& trajectory() const { return trajectory_; }
  const Stint& stint(double time, int limb) const { return stints_[stintIndices_(trajectory_.interval(time), limb)]; }
  /// The first change of any contact after `time`, or infinity.
  double nextSwitch(double time) const;
  TipMotion tip(double time, int limb) const;

 private:
  void findStints(const IntMatrix& contacts);
  void findTips(const Model& model);
  const TipMotion& knotTip(int knot, int limb) const { return tips_[knot * stintIndices_.cols() + limb]; }

  double duration_;
  TimedTrajectory trajectory_;
  std::vector<Stint> stints_;
  IntMatrix stintIndices_;  ///< per interval and limb
  std::vector<TipMotion> tips_;
};

}  // namespace ocs2_locomanip
