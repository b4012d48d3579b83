#pragma once

#include <ocs2_sqp/SqpSettings.h>

#include "ocs2_locomanip/solver/solver.hpp"

namespace ocs2_locomanip {

/// The nearest equivalent of `settings` for upstream's SqpSolver, with nodes `step` seconds apart.
inline ocs2::sqp::Settings upstreamSettings(const SolverSettings& settings, double step) {
  ocs2::sqp::Settings upstream;
  upstream.dt = step;
  upstream.integratorType = ocs2::SensitivityIntegratorType::EULER;  // the flow map already holds the whole step
  upstream.sqpIteration = settings.maxIterations;
  upstream.g_max = 0.05;
  upstream.g_min = settings.feasibilityTolerance / 3;  // a norm over time, where ours is the largest entry
  upstream.gamma_c = 1e-3;
  upstream.alpha_min = 0.01;
  upstream.hpipmSettings.hpipmMode = hpipm_mode::SPEED_ABS;  // it computes no residuals
  upstream.hpipmSettings.ric_alg = 1;
  upstream.hpipmSettings.reg_prim = 1e-9;
  upstream.useFeedbackPolicy = false;
  upstream.enableLogging = false;
  upstream.logSize = 1;
  upstream.nThreads = std::max(1, settings.threads);
  upstream.threadPriority = 0;  // any other needs real-time privileges
  return upstream;
}

}  // namespace ocs2_locomanip
