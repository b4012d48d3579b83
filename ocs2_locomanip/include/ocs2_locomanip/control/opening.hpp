#pragma once

#include "ocs2_locomanip/control/snapshot.hpp"
#include "ocs2_locomanip/estimation/scene_belief.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// Where a motion takes a grasped joint off its latch, or first moves one whose way is in doubt.
struct Opening {
  static constexpr int kNoKey = -1;
  static constexpr double kAjar = 0.06;  ///< rad or m

  /// s. The plan waits at the start of this pause, which fills the MPC's horizon so that the robot does not lean into
  /// what follows; once the joint gives, it skips to its last kGetReady.
  static constexpr double kPause = 1.0, kGetReady = 0.15;

  int joint = 0, key = kNoKey;
  double shut = 0.0, direction = 0.0;  ///< the joint's position, and the sign of its planned way
  double keyStop = 0.0;                ///< as modelled
  bool isInDoubt = false;
  int knot = 0;                       ///< the last one before, at which the robot stands and holds
  int ajarKnot = 0;                   ///< at which the motion has the joint kAjar, or lets go
  double time = 0.0, ajarTime = 0.0;  ///< the same two, in the reference's time
};

/// In the order of the motion, with their knots but not their times.
std::vector<Opening> findOpenings(const SceneBelief& belief, const Motion& motion);

/// Does an opening by feel while the plan waits, since the true travel of a lever is not known: it turns the key until
/// that stops, tries the joint, and keeps both so until the plan has caught up. Nothing allocates.
class Opener {
 public:
  void restart() { *this = {}; }
  void update(double time, double dt, const std::vector<Opening>& openings, const SceneBelief& belief);
  /// A joint that pulls the handle out of the gripper does not give.
  void loseGrip();
  /// Changes the positions that the object's joints are driven to.
  void steer(ObjectVector& wanted) const;

  bool isAwaited() const { return stage_ != Stage::kIdle && stage_ != Stage::kKeeping; }
  bool pressesKey() const { return stage_ != Stage::kIdle && opening_.key != Opening::kNoKey; }
  /// The plan's time, which is later than `time` if it may skip the rest of a pause.
  double skip(double time) const {
    return stage_ == Stage::kKeeping ? std::max(time, opening_.time + Opening::kPause - Opening::kGetReady) : time;
  }
  /// Of the last opening that was tried.
  Finding finding() const { return finding_; }

 private:
  enum class Stage { kIdle, kTurning, kTrying, kTryingBack, kKeeping };

  void enter(Stage stage);
  void turnKey(double dt, double position);
  void tryJoint(double dt, double moved);

  Opening opening_;
  int next_ = 0;
  Stage stage_ = Stage::kIdle;
  Finding finding_ = Finding::kNone;
  double elapsed_ = 0.0;
  double key_ = 0.0, furthest_ = 0.0;  ///< wanted and reached, in shares of the modelled travel
  double nudge_ = 0.0;                 ///< of the joint, along its planned way
};

}  // namespace ocs2_locomanip
