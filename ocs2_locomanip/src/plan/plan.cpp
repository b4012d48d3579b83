#include "ocs2_locomanip/plan/plan.hpp"

#include <stdexcept>

namespace ocs2_locomanip {
namespace {

constexpr double kShortestStep = 1e-9;  // s

void require(bool condition, const std::string& field, const std::string& cause) {
  if (!condition) throw std::invalid_argument("motion." + field + ": " + cause);
}

template <typename Array>
void requireShape(const Array& array, const std::string& field, int rows, int columns) {
  const auto shape = [](long r, long c) { return std::to_string(r) + " x " + std::to_string(c); };
  require(array.rows() == rows && array.cols() == columns, field,
          "must be " + shape(rows, columns) + ", not " + shape(array.rows(), array.cols()));
}

}  // namespace

bool Motion::isFinite() const {
  return time.allFinite() && momentum.allFinite() && base.allFinite() && joints.allFinite() &&
         objectPositions.allFinite() && objectVelocities.allFinite() && wrenches.allFinite();
}

void validateMotion(const Scene& scene, const Motion& motion) {
  const int knots = motion.knots(), intervals = motion.intervals(), limbs = count(scene.robot.limbs);
  require(knots >= 2, "time", "must have at least two knots");
  require(motion.time[0] == 0.0, "time", "must start at zero");
  require(((motion.time.tail(intervals) - motion.time.head(intervals)).array() >= kShortestStep).all(), "time",
          "must rise from each knot to the next");
  requireShape(motion.momentum, "momentum", knots, 6);
  requireShape(motion.base, "base", knots, 6);
  requireShape(motion.joints, "joints", knots, count(scene.robot.joints));
  requireShape(motion.objectPositions, "object_positions", knots, count(scene.object.joints));
  requireShape(motion.objectVelocities, "object_velocities", knots, count(scene.object.joints));
  requireShape(motion.contacts, "contacts", intervals, limbs);
  requireShape(motion.wrenches, "wrenches", intervals, 6 * limbs);
  const int lastContact = count(scene.object.contacts);
  require((motion.contacts.array() >= kGround && motion.contacts.array() <= lastContact).all(), "contacts",
          "must be from -1 to " + std::to_string(lastContact));
}

}  // namespace ocs2_locomanip
