#include "ocs2_locomanip/ocp/motion_reference.hpp"

#include <algorithm>

#include "ocs2_locomanip/model/kinematics.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kRestTime = 0.1;  // s, of the interval at rest that follows the motion

}  // namespace

std::shared_ptr<const Model> trackingModel(Scene scene) {
  scene.object = {};
  scene.object.contacts.resize(2);
  scene.object.contacts[kGrasp - 1].prehensile = true;
  return std::make_shared<const Model>(std::move(scene), Model::Scope::kRobotOnly);
}

int TimedTrajectory::interval(double time) const {
  const double* const inner = times.data() + 1;
  return static_cast<int>(std::upper_bound(inner, inner + intervals() - 1, time) - inner);
}

void TimedTrajectory::stateAt(double time, Eigen::Ref<Vector> state) const {
  const int k = interval(time);
  const double share = std::clamp((time - times[k]) / (times[k + 1] - times[k]), 0.0, 1.0);
  state = (1 - share) * states.row(k) + share * states.row(k + 1);
}

Blend::Blend(double elapsed, double duration) {
  const double s = std::clamp(elapsed / duration, 0.0, 1.0);
  value = s * s * (3 - 2 * s);
  rate = 6 * s * (1 - s) / duration;
  acceleration = elapsed < 0.0 || elapsed >= duration ? 0.0 : (6 - 12 * s) / (duration * duration);
}

MotionReference::MotionReference(const Model& model, const Motion& motion,
                                 const std::vector<ObjectContact>& objectContacts) {
  const Layout& layout = model.layout;
  const int last = count(motion.time) - 1;
  duration_ = motion.time[last];
  auto& [states, inputs] = static_cast<Trajectory&>(trajectory_);
  trajectory_.times.resize(last + 2);
  trajectory_.times << motion.time, duration_ + kRestTime;
  states.resize(last + 2, layout.stateSize);
  states.topRows(last + 1) << motion.momentum / model.mass, motion.base, motion.joints;
  states.row(last).head<6>().setZero();
  states.row(last + 1) = states.row(last);

  inputs.resize(last + 1, layout.inputSize);
  IntMatrix contacts(last + 1, model.limbCount());
  for (int k = 0; k <= last; ++k) {
    const int source = std::min(k, last - 1);
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const int contact = motion.contacts(source, limb), size = layout.wrenchSize[limb];
      contacts(k, limb) = contact <= kOpen ? contact : objectContacts[contact - 1].prehensile ? kGrasp : kPush;
      inputs.row(k).segment(layout.wrench[limb], size) = motion.wrenches.row(source).segment(6 * limb, size);
    }
    inputs.row(k).tail(layout.robotSize) =
        (states.row(k + 1) - states.row(k)).tail(layout.robotSize) / (trajectory_.times[k + 1] - trajectory_.times[k]);
  }
  findStints(contacts);
  findTips(model);
}

void MotionReference::findStints(const IntMatrix& contacts) {
  const int intervals = trajectory_.intervals();
  stintIndices_.resize(intervals, contacts.cols());
  for (int limb = 0; limb < contacts.cols(); ++limb) {
    for (int first = 0, last = 0; first < intervals; first = last) {
      for (; last < intervals && contacts(last, limb) == contacts(first, limb); ++last) {
        stintIndices_(last, limb) = count(stints_);
      }
      const bool ends = last < intervals;
      stints_.push_back({contacts(first, limb), trajectory_.times[first], ends ? trajectory_.times[last] : kInfinity,
                         first == 0 || contacts(first - 1, limb) == kGround, ends && contacts(last, limb) == kGround});
    }
  }
}

void MotionReference::findTips(const Model& model) {
  const Vector& times = trajectory_.times;
  Kinematics kinematics(model.robot);
  for (int k = 0; k < times.size(); ++k) {
    kinematics.update(&trajectory_.states(k, Layout::position));
    for (const Frame& tip : model.tips) tips_.emplace_back().pose = kinematics.pose(tip);
  }
  for (int k = 1; times[k] < duration_; ++k) {
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (stint(times[k - 1], limb).contact == kGround || stint(times[k], limb).contact == kGround) continue;
      const Pose &before = knotTip(k - 1, limb).pose, &after = knotTip(k + 1, limb).pose;
      const Eigen::AngleAxisd turn(after.rotation * before.rotation.transpose());
      TipMotion& tip = tips_[k * model.limbCount() + limb];
      tip.velocity = (after.position - before.position) / (times[k + 1] - times[k - 1]);
      tip.angularVelocity = turn.angle() * turn.axis() / (times[k + 1] - times[k - 1]);
    }
  }
}

double MotionReference::nextSwitch(double time) const {
  double next = kInfinity;
  for (int limb = 0; limb < stintIndices_.cols(); ++limb) next = std::min(next, stint(time, limb).end);
  return next;
}

TipMotion MotionReference::tip(double time, int limb) const {
  const int k = trajectory_.interval(time);
  const double dt = trajectory_.times[k + 1] - trajectory_.times[k];
  const double s = std::clamp((time - trajectory_.times[k]) / dt, 0.0, 1.0), t = s * dt;
  const TipMotion &from = knotTip(k, limb), &to = knotTip(k + 1, limb);
  const Vector3 slope = (to.pose.position - from.pose.position) / dt;
  const Vector3 square = (3 * slope - 2 * from.velocity - to.velocity) / dt;
  const Vector3 cube = (from.velocity + to.velocity - 2 * slope) / (dt * dt);
  const Eigen::Quaterniond turned =
      Eigen::Quaterniond(from.pose.rotation).slerp(s, Eigen::Quaterniond(to.pose.rotation));
  return {{turned.toRotationMatrix(), from.pose.position + t * (from.velocity + t * (square + t * cube))},
          from.velocity + t * (2 * square + 3 * t * cube),
          2 * square + 6 * t * cube,
          (1 - s) * from.angularVelocity + s * to.angularVelocity};
}

}  // namespace ocs2_locomanip
