#include "ocs2_locomanip/ocp/footholds.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "ocs2_locomanip/model/ground.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kYaw = Layout::position + 3, kHeight = Layout::position + 2, kPitch = Layout::position + 4;
constexpr double kLastLead = 0.1;     // s of the base's speed, by which a segment's last foothold lies ahead of its hip
constexpr double kLegDamping = 0.05;  // m
constexpr int kLegIterations = 4;

/// Knots `first` to `last`, at which a foot stands in one place.
struct Stance {
  int first, last;
  Vector3 sole;
};

/// One foot's stances, in order.
struct Track {
  int limb;
  Vector2 nominal;  ///< in the base's frame
  std::vector<Stance> stances = {};
};

/// With each sole where `states` have it as it lands.
std::vector<Track> findTracks(const Model& model, const ModeSchedule& schedule, const Matrix& states) {
  Kinematics robot(model.robot);
  std::vector<Track> tracks;
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (!model.limb(limb).foot) continue;
    robot.update(&model.nominalState[Layout::position]);
    const Vector3 nominal = robot.pose(kBaseBody).toLocal(robot.position(model.tips[limb]));
    Track& track = tracks.emplace_back(Track{limb, nominal.head<2>()});
    for (int k = 0; k <= schedule.intervals(); ++k) {
      if (schedule.at(k, limb).touching != kGround) continue;
      const int first = k;
      while (k < schedule.intervals() && schedule.contact(k, limb) == kGround) ++k;
      robot.update(&states(first, Layout::position));
      Vector3 sole = robot.position(model.tips[limb]) - model.limb(limb).radius * Vector3::UnitZ();
      sole.z() = levelOf(model.scene.steps, sole);
      track.stances.push_back({first, k, sole});
    }
  }
  return tracks;
}

/// Where a foot is at a knot: in a stance, between two, or before the first or after the last.
struct Passage {
  Passage(const Track& track, const ModeSchedule& schedule, int knot) {
    const auto isOver = [&](const Stance& stance) { return stance.last < knot; };
    const auto next = std::find_if_not(track.stances.begin(), track.stances.end() - 1, isOver);
    const bool isBetween = next->first > knot && next != track.stances.begin();
    from = (next - isBetween)->sole;
    to = next->sole;
    if (!isBetween) return;
    const double liftOff = schedule.time((next - 1)->last);
    progress = (schedule.time(knot) - liftOff) / (schedule.time(next->first) - liftOff);
  }

  Vector3 between() const { return from + progress * (to - from); }

  Vector3 from, to;
  double progress = 0.0;
};

void setLevels(const Model& model, const std::vector<Track>& tracks, const Matrix& states, ModeSchedule& schedule,
               Targets& targets) {
  for (int k = 0; k <= schedule.intervals(); ++k) {
    Incline incline;
    for (const Track& track : tracks) {
      if (track.stances.empty()) {  // on the object throughout
        const Vector2 under = Eigen::Rotation2Dd(states(k, kYaw)) * track.nominal;
        incline.add(track.nominal.x(),
                    groundHeight(model.scene.steps, under + states.row(k).segment<2>(Layout::position).transpose()));
        continue;
      }
      const Passage passage(track, schedule, k);
      const LimbAtKnot& flat = schedule.at(k, track.limb);
      const double level = (passage.progress < 0.5 ? passage.from : passage.to).z();
      schedule.setLevel(
          k, track.limb, level,
          flat.swinging ? swingHeight(model.scene, passage.from, passage.to, passage.progress) : level + flat.height);
      incline.add(track.nominal.x(), passage.between().z());
    }
    targets.states(k, kHeight) += incline.rise();
    targets.states(k, kPitch) += incline.pitch();
  }
}

/// Under the hip, halfway through the stance.
Vector2 naturalFoothold(const Track& track, const Stance& stance, const ModeSchedule& schedule, const Matrix& states) {
  const auto underHip = [&](int k) -> Vector2 {
    return states.row(k).segment<2>(Layout::position).transpose() + Eigen::Rotation2Dd(states(k, kYaw)) * track.nominal;
  };
  const int k = stance.first;
  if (stance.last > k) return (underHip(k) + underHip(stance.last)) / 2;
  return underHip(k) + kLastLead / schedule.duration(k - 1) * (underHip(k) - underHip(k - 1));
}

void moveFoot(const Model& model, int limb, const Vector3& target, Kinematics& robot, double* q) {
  const std::vector<int>& chain = model.robot.joints[model.tips[limb].joint].chain;
  for (int iteration = 0; iteration < kLegIterations; ++iteration) {
    robot.update(q);
    const Vector3 foot = robot.position(model.tips[limb]);
    Matrix3 gram = kLegDamping * kLegDamping * Matrix3::Identity();
    for (int i = kBaseJoints; i < count(chain); ++i) {
      gram += robot.linear(chain[i], foot) * robot.linear(chain[i], foot).transpose();
    }
    const Vector3 pull = gram.llt().solve(target - foot);
    for (int i = kBaseJoints; i < count(chain); ++i) {
      const Joint& joint = model.robot.joints[chain[i]];
      q[chain[i]] = std::clamp(q[chain[i]] + robot.linear(chain[i], foot).dot(pull), joint.lower, joint.upper);
    }
  }
}

/// The guess has legs that slide along with the base, which would leave them inside a step.
void stepAlong(const Model& model, const std::vector<Track>& tracks, const ModeSchedule& schedule,
               const Targets& targets, Trajectory& guess) {
  Kinematics robot(model.robot);
  Matrix& states = guess.states;
  const int size = model.layout.robotSize;
  for (int k = 1; k <= schedule.intervals(); ++k) {
    for (int i : {kHeight, kPitch}) states(k, i) += targets.states(k, i) - targets.states(0, i);
    for (const Track& track : tracks) {
      const LimbAtKnot& state = schedule.at(k, track.limb);
      if (state.touching != kGround && !state.swinging) continue;
      Vector3 target = Passage(track, schedule, k).between();
      target.z() = state.height + model.limb(track.limb).radius;
      moveFoot(model, track.limb, target, robot, &states(k, Layout::position));
    }
    guess.inputs.row(k - 1).segment(model.layout.velocity, size) =
        (states.row(k) - states.row(k - 1)).segment(Layout::position, size) / schedule.duration(k - 1);
  }
}

bool meetsAnEdge(const Steps& steps, const Track& track) {
  for (int i = 1; i < count(track.stances); ++i) {
    const Vector3 &from = track.stances[i - 1].sole, &to = track.stances[i].sole;
    const double highest = highestBetween(steps, from.head<2>(), to.head<2>());
    if (std::max({highest, from.z(), to.z()}) > std::min(from.z(), to.z()) + kNegligibleRise) return true;
  }
  return false;
}

}  // namespace

void chooseFootholds(const Model& model, ModeSchedule& schedule, Targets& targets, Trajectory& guess) {
  const Steps& steps = model.scene.steps;
  if (steps.empty()) return;
  std::vector<Track> tracks = findTracks(model, schedule, guess.states);
  bool isUneven = false;
  for (Track& track : tracks) {
    for (Stance& stance : track.stances) {
      if (stance.first == 0) continue;
      const Vector2 natural = naturalFoothold(track, stance, schedule, guess.states);
      stance.sole = nearestFoothold(steps, natural);
      isUneven |= stance.sole.head<2>() != natural;
    }
    isUneven |= meetsAnEdge(steps, track);
  }
  setLevels(model, tracks, guess.states, schedule, targets);
  if (isUneven) stepAlong(model, tracks, schedule, targets, guess);
}

void keepFootholds(const Model& model, const Matrix& states, ModeSchedule& schedule, Targets& targets) {
  if (!model.scene.steps.empty()) setLevels(model, findTracks(model, schedule, states), states, schedule, targets);
}

}  // namespace ocs2_locomanip
