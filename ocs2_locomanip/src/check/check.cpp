#include <iomanip>
#include <sstream>
#include <stdexcept>

#include "check_families.hpp"

namespace ocs2_locomanip {
namespace {

/// One interval at the scene's start, with no forces.
Motion standingStill(SceneMechanics& mechanics) {
  const InitialState start = mechanics.standingStart();
  const int limbs = count(start.contacts);
  Motion motion;
  motion.time = Vector2(0.0, 0.1);
  motion.momentum = Matrix::Zero(2, 6);
  motion.base = start.base.transpose().replicate(2, 1);
  motion.joints = start.joints.transpose().replicate(2, 1);
  motion.objectPositions = start.objectPositions.transpose().replicate(2, 1);
  motion.objectVelocities = start.objectVelocities.transpose().replicate(2, 1);
  motion.contacts = IntMatrix::Map(start.contacts.data(), 1, limbs);
  motion.wrenches = Matrix::Zero(1, 6 * limbs);
  return motion;
}

/// Explains the first test of a family that the standing robot fails.
std::string firstFailure(void (*family)(const Replay&, Findings&), const Replay& replay, const std::string& meaning) {
  Findings findings;
  family(replay, findings);
  for (const CheckResult& result : findings.results()) {
    if (result.passed()) continue;
    std::ostringstream text;
    text << meaning << ": " << result.name << " is " << std::setprecision(3) << result.value << ' ' << result.unit
         << " (" << result.where << ")";
    return text.str();
  }
  return "";
}

}  // namespace

Checker::Checker(Scene scene, const Checker* sameRobot)
    : mechanics_(std::make_unique<SceneMechanics>(std::move(scene))) {
  const std::vector<std::string>& packageDirs = mechanics_->scene.packageDirs;
  if (sameRobot != nullptr) {
    mechanics_->robot.shareSolids(sameRobot->mechanics_->robot);
  } else {
    mechanics_->robot.loadSolids(packageDirs);
  }
  mechanics_->object.loadSolids(packageDirs);
  mechanics_->world.loadSolids(packageDirs);
  if (mechanics_->robot.solids().empty()) throw std::invalid_argument("the robot's URDF has no collision shapes");
}

Checker::~Checker() = default;

std::vector<CheckResult> Checker::check(const Motion& motion, double graze) const {
  Findings findings;
  if (!motion.isFinite()) {
    findings.addRule("number that is not finite").see(1.0, 0.0);
    return findings.results();
  }
  validateMotion(mechanics_->scene, motion);
  const std::lock_guard lock(mutex_);
  const Replay replay(*mechanics_, motion, graze);
  for (const auto family : {checkMomentum, checkContacts, checkObject, checkLimits, checkCollisions, checkTask}) {
    family(replay, findings);
  }
  return findings.results();
}

std::string Checker::startProblem(double graze) const {
  const std::lock_guard lock(mutex_);
  const Motion motion = standingStill(*mechanics_);
  const Replay replay(*mechanics_, motion, graze);
  for (const auto& [family, meaning] : {std::pair{&checkCollisions, "the robot starts in collision"},
                                        std::pair{&checkContacts, "the robot's standing pose is not level"},
                                        std::pair{&checkLimits, "the start is outside a joint's limits"}}) {
    if (std::string problem = firstFailure(family, replay, meaning); !problem.empty()) return problem;
  }
  return "";
}

}  // namespace ocs2_locomanip
