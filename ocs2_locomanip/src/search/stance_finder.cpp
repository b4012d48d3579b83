#include "ocs2_locomanip/search/stance_finder.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/model/distance.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kWaySamples = 16, kBearings = 12, kStepsBack = 4;
constexpr double kEasyReach = 0.7, kLeastReach = 0.3;     // of a limb's length
constexpr double kStepBack = 0.12;                        // m
constexpr double kSpareReach = 0.4;                       // m, that the search's samples add
constexpr double kSightStep = 0.03, kNearContact = 0.15;  // m
constexpr double kLeastGap = 0.03;                        // m
constexpr double kRoom = 1.2;                             // m, from the base to obstacles
// Costs of a stance, like metres of walking.
constexpr double kAskewCost = 6.0, kCrampedCost = 6.0, kStepBackCost = 0.5, kPushCost = 1.5, kFootCost = 10.0;

}  // namespace

StanceFinder::StanceFinder(std::shared_ptr<const Model> model)
    : model_(std::move(model)), configuration_(*model_), proximity_(*model_) {
  Vector state = model_->nominalState;
  for (int i : {0, 1, 3}) state[Layout::position + i] = 0.0;
  configuration_.update(&state[Layout::position]);
  for (int limb = 0; limb < model_->limbCount(); ++limb) {
    roots_.push_back(configuration_.robot.pose(limbRoot(*model_, limb)).position);
  }
}

std::vector<StanceFinder::Job> StanceFinder::listJobs(const Vector& state, const Vector& wanted) {
  const Layout& layout = model_->layout;
  if (state.size() != layout.stateSize || wanted.size() != layout.objectSize) {
    throw std::invalid_argument("the state and the wanted positions must be of the model's sizes");
  }
  const Vector q = state.segment(layout.objectPosition, layout.objectSize), way = wanted - q;
  const std::vector<int>& barred = model_->scene.rules.barredLimbs;
  Kinematics object(model_->object);
  std::vector<Job> jobs;
  for (int contact = 1; contact <= count(model_->contactFrames); ++contact) {
    object.update(q.data());
    if (!canMove(*model_, object, contact, way)) continue;
    Job job{0, contact, object.position(model_->contactFrame(contact)), Vector3::Zero(), Vector3::Zero()};
    for (int i = 0; i < kWaySamples; ++i) {
      object.update(Vector(q + way * i / kWaySamples).data());
      const Pose frame = object.pose(model_->contactFrame(contact));
      job.meanPlace += frame.position / kWaySamples;
      job.meanNormal += frame.rotation.col(2) / kWaySamples;
    }
    for (; job.limb < model_->limbCount(); ++job.limb) {
      const bool isAble = model_->limb(job.limb).prehensile || !model_->contact(contact).prehensile;
      if (isAble && !model_->limb(job.limb).hasSole() && std::count(barred.begin(), barred.end(), job.limb) == 0)
        jobs.push_back(job);
    }
  }
  return jobs;
}

Vector3 StanceFinder::rootAt(const Vector3& stance, int limb) const {
  return Vector3(stance.x(), stance.y(), 0.0) + Eigen::AngleAxisd(stance.z(), Vector3::UnitZ()) * roots_[limb];
}

double StanceFinder::distanceToObstacles(const Vector3& point) const {
  double least = kRoom;
  for (const Shape& shape : model_->world.shapes) {
    const Vector3 local = shape.frame.placement.toLocal(point);
    if (squaredDistanceToBounds(shape, local) >= least * least) continue;
    least = std::clamp(signedDistance(shape, local).value, 0.0, least);
  }
  return least;
}

bool StanceFinder::isInSight(const Vector3& from, const Vector3& to) const {
  for (double along = 0.0; along < (to - from).norm() - kNearContact; along += kSightStep) {
    if (distanceToObstacles(from + along * (to - from).normalized()) < kSightStep / 2) return false;
  }
  return true;
}

bool StanceFinder::isFree(const Vector3& stance, const Vector& state) {
  const Layout& layout = model_->layout;
  Vector q = model_->nominalState.segment(Layout::position, layout.robotSize + layout.objectSize);
  q.head<2>() = stance.head<2>();
  q[3] = stance.z();
  q.tail(layout.objectSize) = state.segment(layout.objectPosition, layout.objectSize);
  configuration_.update(q.data());
  const std::vector<int> untouched(model_->limbCount(), ProximityQuery::kUntouched);
  const std::vector<Proximity>& near = proximity_.find(configuration_.robot, configuration_.object, untouched);
  return std::none_of(near.begin(), near.end(), [](const Proximity& pair) {
    return pair.distance < kLeastGap &&
           (pair.kind == Proximity::Kind::kRobotWorld || pair.kind == Proximity::Kind::kRobotObject);
  });
}

bool StanceFinder::serves(const Vector3& stance, const Vector& state, const Vector& wanted) {
  const std::vector<Job> jobs = listJobs(state, wanted);
  return std::any_of(jobs.begin(), jobs.end(), [&](const Job& job) {
    const Vector3 root = rootAt(stance, job.limb);
    const Vector2 ahead = Eigen::Rotation2Dd(-stance.z()) * (job.now - stance).head<2>();
    return ahead.x() > std::abs(ahead.y()) && (job.now - root).norm() < limbLength(*model_, job.limb) + kSpareReach &&
           isInSight(root, job.now);
  });
}

void StanceFinder::addCandidates(const Job& job, const Vector2& from, std::vector<Candidate>& candidates) const {
  const double length = limbLength(*model_, job.limb), rise = job.meanPlace.z() - roots_[job.limb].z();
  const double reach =
      std::sqrt(std::max(std::pow(kEasyReach * length, 2) - rise * rise, std::pow(kLeastReach * length, 2)));
  const Vector2 normal = job.meanNormal.head<2>();
  const double jobCost = kPushCost * !model_->contact(job.contact).prehensile + kFootCost * model_->limb(job.limb).foot;
  for (int i = 0; i < kBearings; ++i) {
    const double yaw = std::atan2(-normal.y(), -normal.x()) + 2 * EIGEN_PI * i / kBearings;
    const Vector2 forward(std::cos(yaw), std::sin(yaw)), offset = rootAt({0.0, 0.0, yaw}, job.limb).head<2>();
    if (offset.dot(forward) < -kLeastReach * length) continue;  // a hind leg
    const double askew = normal.norm() + normal.dot(forward);
    for (int back = 0; back < kStepsBack; ++back) {
      const Vector2 base = job.meanPlace.head<2>() - (reach + back * kStepBack) * forward - offset;
      const double room = distanceToObstacles({base.x(), base.y(), model_->nominalState[Layout::position + 2]});
      const double cost = jobCost + (base - from).norm() + kAskewCost * askew + kCrampedCost * (1 - room / kRoom) +
                          (kStepBackCost + kCrampedCost * kStepBack / kRoom) * back;
      candidates.push_back({cost, {base.x(), base.y(), yaw}, &job});
    }
  }
}

std::optional<Vector3> StanceFinder::find(const Vector& state, const Vector& wanted) {
  const std::vector<Job> jobs = listJobs(state, wanted);
  std::vector<Candidate> candidates;
  for (const Job& job : jobs) addCandidates(job, state.segment<2>(Layout::position), candidates);
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) { return a.cost < b.cost; });
  for (const auto& [cost, stance, job] : candidates) {
    if (isFree(stance, state) && isInSight(rootAt(stance, job->limb), job->now)) return stance;
  }
  return std::nullopt;
}

}  // namespace ocs2_locomanip
