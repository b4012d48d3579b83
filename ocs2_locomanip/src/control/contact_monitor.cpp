#include "ocs2_locomanip/control/contact_monitor.hpp"

#include <algorithm>

#include "ocs2_locomanip/control/motion_library.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kMaxTurn = 0.35, kMaxShift = 0.25;    // rad and m, of an object joint from its plan
constexpr double kMaxSlip = 0.12;                      // m, of a tip from its place on the object
constexpr double kMaxLag = 0.06, kLagPatience = 0.05;  // m and s, of a tip that the object holds back
constexpr double kPatience = 0.3;                      // s; also the time that a gripper has to close
constexpr double kFreeLag = 1.0;                       // s, by which an object that nothing holds may be early or late

}  // namespace

ContactMonitor::ContactMonitor(const Scene& scene, const Motion& motion, const Pose& sceneOrigin)
    : object_(loadObjectJoints(scene)),
      sceneOrigin_(sceneOrigin),
      planned_{{motion.objectPositions, {}}, motion.time},
      contacts_(motion.contacts),
      plannedObject_(object_),
      measuredObject_(object_),
      positions_(object_.size()) {
  for (const ObjectContact& contact : scene.object.contacts) contactBodies_.push_back(object_.link(contact.link).joint);
  for (int k = 0; k < contacts_.rows(); ++k) {
    if (contacts_.row(k).maxCoeff() > kOpen) lastTouch_ = k + 1 < contacts_.rows() ? motion.time[k + 1] : kInfinity;
  }
}

bool ContactMonitor::objectStrays(double time, const Vector& positions) const {
  const double lag = contacts_.row(planned_.interval(time)).maxCoeff() > kOpen ? 0.0 : kFreeLag;
  const int first = planned_.interval(time - lag), knots = planned_.interval(time + lag) + 2 - first;
  for (int joint = 0; joint < object_.size(); ++joint) {
    const auto range = planned_.states.col(joint).segment(first, knots);
    const double outside = std::max(range.minCoeff() - positions[joint], positions[joint] - range.maxCoeff());
    if (outside > (object_.joints[joint].prismatic ? kMaxShift : kMaxTurn)) return true;
  }
  return false;
}

bool ContactMonitor::limbSlips(double time, int limb, const Vector3& planned, const Vector3& measured) const {
  const int body = contactBodies_[contacts_(planned_.interval(time), limb) - 1];
  const Vector3 place = (sceneOrigin_ * plannedObject_.pose(body)).toLocal(planned);
  return ((sceneOrigin_ * measuredObject_.pose(body)).toLocal(measured) - place).norm() > kMaxSlip;
}

Fault ContactMonitor::check(double time, const MotionReference& reference, const RobotState& state,
                            const Measurement& measured) {
  if (time > lastTouch_) return Fault::kNone;
  const bool seesObject = state.objectPositions.size() == object_.size();
  planned_.stateAt(time, positions_);
  plannedObject_.update(positions_.data());
  measuredObject_.update(seesObject ? state.objectPositions.data() : positions_.data());
  if (!seesObject || !objectStrays(time, state.objectPositions)) objectGoodAt_ = time;

  bool allHold = true, isBlocked = false;
  for (int limb = 0; limb < contacts_.cols(); ++limb) {
    const int contact = reference.stint(time, limb).contact;
    if (contact <= kOpen) continue;
    allHold &= contact != kGrasp || (state.holding >> limb & 1U) != 0;
    const Vector3 planned = reference.tip(time, limb).pose.position, actual = measured.tip(limb).position;
    allHold &= !limbSlips(time, limb, planned, actual);
    isBlocked |= (planned - actual).norm() > kMaxLag;
  }
  if (allHold) contactsGoodAt_ = time;
  if (!isBlocked) freeAt_ = time;

  if (time - objectGoodAt_ > kPatience || time - freeAt_ > kLagPatience) return Fault::kObjectStrayed;
  return time - contactsGoodAt_ > kPatience ? Fault::kContactLost : Fault::kNone;
}

}  // namespace ocs2_locomanip
