#pragma once

#include <ocs2_oc/synchronized_module/ReferenceManager.h>

#include <atomic>
#include <functional>

#include "ocs2_locomanip/ocp/ocp.hpp"
#include "stage_cache.hpp"

namespace ocs2_locomanip {

/// Poses the problem before each run of the solver, and publishes its mode schedule and targets.
class LocomanipReferenceManager final : public ocs2::ReferenceManager {
 public:
  /// Returns the problem that starts at `time`, which it owns, and writes a guess at its solution.
  using Pose = std::function<Ocp&(double time, Trajectory& guess)>;

  /// A problem that `recedes` has another grid at each time, and events alone place its nodes.
  LocomanipReferenceManager(Pose pose, bool recedes, int threads);

  /// They replace the problem's own targets from the next run on. Without inputs, its input targets stay.
  void setTargetTrajectories(const ocs2::TargetTrajectories& targets) override;
  void setTargetTrajectories(ocs2::TargetTrajectories&& targets) override { setTargetTrajectories(targets); }
  /// @throws std::logic_error: a mode does not say what a limb touches, so the contacts cannot follow from it.
  void setModeSchedule(const ocs2::ModeSchedule&) override;
  void setModeSchedule(ocs2::ModeSchedule&& schedule) override { setModeSchedule(schedule); }

  const std::shared_ptr<StageCache>& stages() const { return stages_; }
  double horizon() const { return horizon_; }
  /// The solver's dt, for which the mode schedule is made.
  double step() const { return step_; }

 private:
  void modifyReferences(double initTime, double finalTime, const ocs2::vector_t& initState,
                        ocs2::TargetTrajectories& targets, ocs2::ModeSchedule& schedule) override;

  Pose pose_;
  int threads_, stateSize_, inputSize_;
  double horizon_, step_;
  Trajectory guess_;
  std::shared_ptr<StageCache> stages_ = std::make_shared<StageCache>();
  std::atomic<bool> hasUserTargets_ = false;
};

}  // namespace ocs2_locomanip
