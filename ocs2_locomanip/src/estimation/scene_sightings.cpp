// How the belief takes sightings, which come late and are sometimes wrong.
#include <cmath>

#include "ocs2_locomanip/estimation/scene_belief.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kSightError = 0.006, kSightErrorPerMetre = 0.003, kSightTurnError = 0.02;  // m, rad
constexpr double kWildSurprise = 30.0;                        // one true sighting in 25,000 exceeds it
constexpr double kOldest = 0.5, kEarliest = 0.01;             // s, of a sighting's age
constexpr double kFurthest = 100.0;                           // m
constexpr double kAgreeingShift = 0.08, kAgreeingTurn = 0.2;  // m and rad, between the errors of two sightings
constexpr int kToMoveObject = 2, kToMoveScene = 4;            // sightings in a row that agree against the belief
constexpr double kWideJoint = 0.5, kWideSpeed = 1.0, kWidePlace = 2.0, kWideShift = 0.02;  // deviations
constexpr int kRelinearisations = 3;

}  // namespace

const SceneBelief::Past* SceneBelief::recall(double time) const {
  const Past* nearest = &past_[newest_];
  for (const Past& past : past_) {
    if (std::abs(past.time - time) < std::abs(nearest->time - time)) nearest = &past;
  }
  return std::abs(nearest->time - time) <= kEarliest ? nearest : nullptr;
}

// Takes the sighting in if it is no great surprise, once the object's or the scene's place is thought as good as
// unknown.
bool SceneBelief::takeSighting(int contact, const Pose& seen, double age, double distance, bool widenObject,
                               bool widenPlace) {
  Vector6 deviations;
  deviations << Vector3::Constant(kSightError + kSightErrorPerMetre * distance), Vector3::Constant(kSightTurnError);
  point_ = filter_.mean;
  double surprise = 0.0;
  for (int iteration = 0; iteration < kRelinearisations; ++iteration) {
    trial_ = filter_;
    for (int i = 0; i < joints_ && widenObject; ++i) {
      trial_.addNoise(kJoints + i, kWideJoint * kWideJoint);
      trial_.addNoise(kJoints + joints_ + i, kWideSpeed * kWideSpeed);
    }
    for (int i = 0; i < 3 && widenPlace; ++i) {
      trial_.addNoise(i, kWidePlace * kWidePlace);
      if (doubts_ > kToMoveScene) trial_.addNoise(kShift + i, kWideShift * kWideShift);
    }
    surprise = correctPose(poseError(seen, linearise(contact, point_, age)), deviations, point_, trial_);
    point_ = trial_.mean;
  }
  if (!(surprise <= kWildSurprise)) return false;
  filter_ = trial_;
  wasTouched_ |= widenObject;
  confineCorrection();
  return true;
}

void SceneBelief::see(const Sighting& sighting) {
  const std::vector<ObjectContact>& contacts = model_->scene.object.contacts;
  const auto isNamed = [&](const ObjectContact& each) {
    return std::string_view(each.name).substr(0, Sighting::kNameBytes) == sighting.name();
  };
  const int index = static_cast<int>(std::find_if(contacts.begin(), contacts.end(), isNamed) - contacts.begin());
  if (!std::isfinite(sighting.time) || !isWithin(sighting.position, kFurthest) ||
      !isUnitQuaternion(sighting.orientation)) {
    ++counts_.malformed;
    return;
  }
  if (index == count(contacts)) {
    ++counts_.unknown;
    return;
  }
  const double age = time_ - sighting.time;
  const Past* const past = age <= kOldest && sighting.time > sightedAt_[index] ? recall(sighting.time) : nullptr;
  if (past == nullptr) {
    ++counts_.stale;
    return;
  }
  sightedAt_[index] = sighting.time;

  const int contact = index + 1;
  const Pose seen =
      past->base * Pose{Eigen::Quaterniond(sighting.orientation.normalized()).toRotationMatrix(), sighting.position};
  const auto take = [&](bool widenObject, bool widenPlace) {
    return takeSighting(contact, seen, age, sighting.position.norm(), widenObject, widenPlace);
  };
  const bool isFirst = counts_.used == 0 && !wasTouched_;
  bool isUsed = !isFirst && take(false, false);
  if (!isUsed) {
    const Vector6 error = poseError(seen, linearise(contact, filter_.mean, age));
    const bool agrees = (error - doubt_).tail<3>().norm() < kAgreeingTurn &&
                        (index != doubted_ || (error - doubt_).head<3>().norm() < kAgreeingShift);
    doubts_ = agrees ? doubts_ + 1 : 1;
    doubt_ = error;
    doubted_ = index;
    isUsed = (doubts_ >= kToMoveObject && take(!isFirst, isFirst)) || (doubts_ >= kToMoveScene && take(false, true));
  }
  ++(isUsed ? counts_.used : counts_.wild);
  if (!isUsed) return;
  doubts_ = 0;
  if (index < count(counts_.contacts)) counts_.contacts[index] = true;
  lastSighted_ = time_;
}

}  // namespace ocs2_locomanip
