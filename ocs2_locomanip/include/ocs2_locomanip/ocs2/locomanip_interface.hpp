#pragma once

#include <ocs2_mpc/MPC_Settings.h>
#include <ocs2_robotic_tools/common/RobotInterface.h>
#include <ocs2_sqp/SqpSettings.h>

#include "ocs2_locomanip/ocp/segment_planner.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

class LocomanipReferenceManager;

/// One of the project's problems as an OCS2 robot interface:
///
///   const auto robot = LocomanipInterface::segment(model, request);
///   ocs2::SqpSolver solver(robot.sqpSettings(), robot.getOptimalControlProblem(), robot.getInitializer());
///   solver.setReferenceManager(robot.getReferenceManagerPtr());
///   solver.run(0.0, robot.getInitialState(), robot.mpcSettings().timeHorizon_);
///
/// State and input are as in Layout. The problems are discrete in time, so the solver must keep the `dt` and the
/// integrator of `sqpSettings()`. Bit i of a mode is set while limb i touches something. The reference manager takes
/// new target trajectories, but no other mode schedule. An interface serves one solver at a time, on `threads` threads.
class LocomanipInterface final : public ocs2::RobotInterface {
 public:
  /// One edge of the search. @throws std::invalid_argument if the request is malformed or its contact out of reach.
  static LocomanipInterface segment(std::shared_ptr<const Model> model, const SegmentRequest& request, int threads = 1);
  /// A chain of solved segments as one motion that ends at the scene's goal.
  static LocomanipInterface longHorizon(std::shared_ptr<const Model> model, const std::vector<const Segment*>& segments,
                                        int threads = 1);
  /// The MPC's problem, posed anew for each run, over any horizon. Time zero is the plan's start. Its knots are `step`
  /// seconds apart, and at each contact switch. @throws std::invalid_argument for a bad plan or step.
  static LocomanipInterface tracking(const Plan& plan, double step = 0.015, int threads = 1);

  const ocs2::OptimalControlProblem& getOptimalControlProblem() const override { return problem_; }
  const ocs2::Initializer& getInitializer() const override { return *initializer_; }
  std::shared_ptr<ocs2::ReferenceManagerInterface> getReferenceManagerPtr() const override;

  const ocs2::sqp::Settings& sqpSettings() const { return sqpSettings_; }
  /// Its horizon is the problem's.
  const ocs2::mpc::Settings& mpcSettings() const { return mpcSettings_; }
  const ocs2::vector_t& getInitialState() const { return initialState_; }

 private:
  LocomanipInterface(std::shared_ptr<LocomanipReferenceManager> references, const SolverSettings& settings,
                     double step);
  static LocomanipInterface fixed(const Ocp& ocp, const Trajectory& start, SolverSettings settings, int threads);

  std::shared_ptr<LocomanipReferenceManager> references_;
  ocs2::OptimalControlProblem problem_;
  std::shared_ptr<const ocs2::Initializer> initializer_;
  ocs2::sqp::Settings sqpSettings_;
  ocs2::mpc::Settings mpcSettings_;
  ocs2::vector_t initialState_;
};

}  // namespace ocs2_locomanip
