#include "ocs2_locomanip/ocp/stoop.hpp"

#include <algorithm>

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/model/limb_motion.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kTall = 1.3;       // arm lengths: a shoulder that is lower needs no stoop
constexpr double kEasyDrop = 0.55;  // arm lengths, by which a hand works below its shoulder
constexpr double kDeepest = 0.37;   // share of the base's height
constexpr double kLean = 0.45;      // rad at full depth
constexpr double kHipLean = 0.1;    // rad of that, where a waist takes the rest: hips that fold far meet the thighs
constexpr double kSpread = 0.4;     // share by which the feet stand wider there
constexpr double kHandDrop = 1.5;   // times the base's, which the lean adds to
constexpr double kStoopTime = 1.0;  // s, to the full depth
constexpr int kPostures = 7;
constexpr int kHeight = 2, kYaw = 3, kPitch = 4;
constexpr double kAcross = 0.9;  // a cosine

}  // namespace

Stoop::Stoop(const Model& model) : model_(&model), easyHeights_(model.limbCount(), -kInfinity) {
  Vector standing = model.nominalState.segment(Layout::position, model.robot.size());
  standing[kYaw] = 0.0;
  Kinematics upright(model.robot), bent(model.robot);
  upright.update(standing.data());
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const double shoulder = upright.pose(limbRoot(model, limb)).position.z(), length = limbLength(model, limb);
    if (model.limb(limb).foot || shoulder < kTall * length) continue;
    easyHeights_[limb] = shoulder - kEasyDrop * length;
    drop_ = kDeepest * standing[kHeight];
  }
  if (drop_ == 0.0) return;

  std::vector<int> hinges;
  for (int joint = kBaseJoints; joint < model.robot.size(); ++joint) {
    if (model.isShared(joint) && std::abs(upright.angular(joint).y()) > kAcross) hinges.push_back(joint);
  }
  postures_.setZero(kPostures, standing.size());
  Vector q = standing, scratch;
  for (int i = 1; i < kPostures; ++i) {
    q[kHeight] -= drop_ / (kPostures - 1);
    q[kPitch] += (hinges.empty() ? kLean : kHipLean) / (kPostures - 1);
    for (int joint : hinges)
      q[joint] += upright.angular(joint).y() * (kLean - kHipLean) / count(hinges) / (kPostures - 1);
    for (int round = 0; round < 3; ++round) {
      bent.update(q.data());
      q.head<2>() += (upright.subtreeCentre(0) - bent.subtreeCentre(0)).head<2>();
      for (int limb = 0; limb < model.limbCount(); ++limb) {
        Pose foot = upright.pose(model.tips[limb]);
        foot.position.y() += kSpread * model.stances[limb].y() * i / (kPostures - 1);
        if (model.limb(limb).foot) placeTip(model, limb, foot, q, bent, scratch);
      }
    }
    postures_.row(i) = q - standing;
  }
}

double Stoop::depthFor(int limb, double height) const {
  return std::clamp((easyHeights_[limb] - height) / (kHandDrop * drop_), 0.0, 1.0);
}

double Stoop::depthOf(const double* q) const {
  if (!isPossible()) return 0.0;
  return std::clamp((model_->nominalState[Layout::position + kHeight] - q[kHeight]) / drop_, 0.0, 1.0);
}

Vector Stoop::offset(double depth) const {
  const int below = std::min(static_cast<int>(depth * (kPostures - 1)), kPostures - 2);
  const double share = depth * (kPostures - 1) - below;
  return (1 - share) * postures_.row(below) + share * postures_.row(below + 1);
}

void Stoop::approach(double depth, double dt, double* q) const {
  const double from = depthOf(q), most = dt / kStoopTime;
  Vector change = offset(std::clamp(depth, from - most, from + most)) - offset(from);
  change.head<2>() = Eigen::Rotation2Dd(q[kYaw]) * Vector2(change.head<2>());
  Vector::Map(q, change.size()) += change;
}

void Stoop::lower(const ModeSchedule& schedule, const Matrix& states, Targets& targets) const {
  if (!isPossible()) return;
  const int last = schedule.intervals();
  Kinematics robot(model_->robot);
  Vector depths = Vector::Zero(last + 1);
  depths[0] = depthOf(&states(0, Layout::position));
  for (int k = 1; k <= last; ++k) {
    depths[k] = std::max(depths[k - 1] - schedule.duration(k - 1) / kStoopTime, 0.0);
    for (int limb = 0; limb < model_->limbCount(); ++limb) {
      if (schedule.at(k, limb).near == kOpen) continue;
      robot.update(&states(k, Layout::position));
      depths[k] = std::max(depths[k], depthFor(limb, robot.position(model_->tips[limb]).z()));
    }
  }
  for (int k = last; k > 0; --k) {
    depths[k - 1] = std::max(depths[k - 1], depths[k] - schedule.duration(k - 1) / kStoopTime);
    const Vector change = offset(depths[k]);
    targets.states.row(k).segment(Layout::position + kHeight, change.size() - kHeight) +=
        change.tail(change.size() - kHeight);
  }
}

}  // namespace ocs2_locomanip
