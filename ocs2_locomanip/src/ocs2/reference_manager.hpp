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
  /// Returns the problem over these times, which it owns. Writes a guess at its solution, and the mode schedule that
  /// puts OCS2's nodes on its knots.
  using Pose = std::function<Ocp&(double start, double end, Trajectory& guess, ocs2::ModeSchedule& schedule)>;

  /// Poses the problem from zero to `horizon`.
  LocomanipReferenceManager(Pose pose, double horizon, int threads);

  /// They replace the problem's own targets from the next run on. Without inputs, its input targets stay.
  void setTargetTrajectories(const ocs2::TargetTrajectories& targets) override;
  void setTargetTrajectories(ocs2::TargetTrajectories&& targets) override { setTargetTrajectories(targets); }
  /// @throws std::logic_error: a mode does not say what a limb touches, so the contacts cannot follow from it.
  void setModeSchedule(const ocs2::ModeSchedule&) override;
  void setModeSchedule(ocs2::ModeSchedule&& schedule) override { setModeSchedule(schedule); }

  const std::shared_ptr<StageCache>& stages() const { return stages_; }

 private:
  void modifyReferences(double initTime, double finalTime, const ocs2::vector_t& initState,
                        ocs2::TargetTrajectories& targets, ocs2::ModeSchedule& schedule) override;

  Pose pose_;
  int threads_, stateSize_, inputSize_;
  Trajectory guess_;
  std::shared_ptr<StageCache> stages_ = std::make_shared<StageCache>();
  std::atomic<bool> hasUserTargets_ = false;
};

}  // namespace ocs2_locomanip
