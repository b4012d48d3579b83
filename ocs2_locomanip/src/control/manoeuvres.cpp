#include "ocs2_locomanip/control/manoeuvres.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ocs2_locomanip/contact/mode_schedule.hpp"
#include "ocs2_locomanip/model/centroidal_momentum.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "ocs2_locomanip/model/limb_motion.hpp"
#include "ocs2_locomanip/model/sole.hpp"
#include "ocs2_locomanip/ocp/motion_reference.hpp"

namespace ocs2_locomanip {
namespace {

constexpr double kStep = 0.05, kPause = 0.3;                              // s
constexpr double kWalkSpeed = 0.25, kTurnSpeed = 0.4, kJointSpeed = 1.0;  // means, in m/s and rad/s
constexpr double kSoleSpeed = 0.08;                              // m/s: sideways, a longer step would cross the legs
constexpr double kLongestWalk = 20.0;                            // m
constexpr double kTipTolerance = 0.025, kJointTolerance = 0.15;  // m, rad
constexpr double kHandClearance = 0.12, kBodyClearance = 0.3;    // m, before a probe
constexpr double kMaxTravel = 0.04;                              // m
constexpr double kReachTime = 0.8;                               // s

ContactState standingContacts(const Model& model) {
  ContactState contacts;
  for (const Limb& limb : model.scene.robot.limbs) contacts.push_back(limb.foot ? kGround : kOpen);
  return contacts;
}

/// The motion through `positions`, a row per knot, with the weight shared among the standing feet.
Motion toMotion(const Model& model, const ModeSchedule& schedule, const Matrix& positions, const Vector& object) {
  const int intervals = schedule.intervals();
  Motion motion{schedule.times(),
                Matrix::Zero(intervals + 1, 6),
                positions.leftCols<kBaseJoints>(),
                positions.rightCols(positions.cols() - kBaseJoints),
                object.transpose().replicate(intervals + 1, 1),
                Matrix::Zero(intervals + 1, object.size()),
                schedule.contacts(),
                Matrix::Zero(intervals, 6 * model.limbCount())};
  Kinematics kinematics(model.robot);
  CentroidalMomentum momentum(model.robot);
  for (int k = 0; k < intervals; ++k) {
    const auto standing = static_cast<double>((motion.contacts.row(k).array() == kGround).count());
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (motion.contacts(k, limb) == kGround) motion.wrenches(k, 6 * limb + 2) = model.mass * kGravity / standing;
    }
    if (k == 0) continue;
    const Vector v = (positions.row(k + 1) - positions.row(k - 1)) / (motion.time[k + 1] - motion.time[k - 1]);
    kinematics.update(&positions(k, 0));
    momentum.update(kinematics, v.data());
    motion.momentum.row(k) = momentum.value();
  }
  return motion;
}

Pose tipAt(const Model& model, const Vector& q, int limb) {
  Kinematics kinematics(model.robot);
  kinematics.update(q.data());
  return kinematics.pose(model.tips[limb]);
}

/// The place on the ground that a foot stands on, or is over.
Vector3 footholdOf(const Model& model, int limb, const Vector3& foot) {
  return {foot.x(), foot.y(), levelOf(model.scene.steps, foot - model.limb(limb).radius * Vector3::UnitZ())};
}

void moveTip(const Model& model, int limb, const Pose& target, Vector& q) {
  Kinematics kinematics(model.robot);
  Vector scratch;
  placeTip(model, limb, target, q, kinematics, scratch);
}

/// Enough strides to cover `way`, between two pauses. Also gives the duration of a stride.
std::vector<Phase> walkingPhases(const Model& model, const Vector& way, double& stride) {
  stride = 0.0;
  for (const GaitPhase& phase : model.scene.gait.phases) stride += phase.duration;
  const double speed = model.hasSoles() ? kSoleSpeed : kWalkSpeed;
  const double duration = std::max({way.head<3>().norm() / speed, std::abs(way[3]) / kTurnSpeed,
                                    way.tail(way.size() - kBaseJoints).cwiseAbs().maxCoeff() / kJointSpeed});
  const Phase pause{kPause, standingContacts(model)};
  std::vector<Phase> phases{pause};
  for (int i = 0; i < std::max(2.0, duration / stride + 0.5); ++i) {
    for (const GaitPhase& part : model.scene.gait.phases) {
      Phase& phase = phases.emplace_back(Phase{part.duration, pause.contacts});
      for (int foot : part.swing) phase.contacts[foot] = kOpen;
    }
  }
  phases.push_back(pause);
  return phases;
}

/// Moves the base as an inverted pendulum would whose centre of pressure is amid the standing feet. The offsets solve
/// x - x'' / frequency^2 = pressure, with both ends fixed, by Gauss-Seidel sweeps.
void sway(const Model& model, const ModeSchedule& schedule, const std::vector<std::vector<Pose>>& feet,
          Matrix& positions) {
  constexpr int kSweeps = 300;
  Matrix pressure = Matrix::Zero(positions.rows(), 2);
  for (int k = 1; k < schedule.intervals(); ++k) {
    int standing = 0;
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const int intervals = (schedule.contact(k - 1, limb) == kGround) + (schedule.contact(k, limb) == kGround);
      if (intervals > 0) pressure.row(k) += intervals * feet[limb][k].position.head<2>();
      standing += intervals;
    }
    Vector2 middle = Vector2::Zero();  // of the standing robot's feet, from its base
    int soles = 0;
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (model.limb(limb).foot) middle += (model.stances[limb].head<2>() - middle) / ++soles;
    }
    if (standing == 0) return;  // a robot in flight is no pendulum
    pressure.row(k) = pressure.row(k) / standing - (Eigen::Rotation2Dd(positions(k, 3)) * middle).transpose();
  }
  const double coupling = model.standingHeight / kGravity / (kStep * kStep);
  auto base = positions.leftCols<2>();
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (int k = 1; k < schedule.intervals(); ++k) {
      base.row(k) = (pressure.row(k) + coupling * (base.row(k - 1) + base.row(k + 1))) / (1 + 2 * coupling);
    }
  }
}

/// Moves a hand from where `q` has it to `target` in a straight line, standing. Leaves the last posture in `q`.
Motion reach(const Model& model, int limb, const Pose& target, int contact, double duration, const Vector& object,
             Vector& q) {
  Phase phase{duration, standingContacts(model)};
  phase.contacts[limb] = contact;
  const ModeSchedule schedule = ModeSchedule::fromPhases(model.scene, {phase}, kStep);
  const Vector3 start = tipAt(model, q, limb).position;
  Matrix positions(schedule.intervals() + 1, q.size());
  for (int k = 0; k <= schedule.intervals(); ++k) {
    const double share = Blend(schedule.time(k), duration).value;
    moveTip(model, limb, {target.rotation, start + share * (target.position - start)}, q);
    positions.row(k) = q;
  }
  return toMotion(model, schedule, positions, object);
}

template <typename Table>
Table stack(const Table& top, Eigen::Index rows, const Table& bottom) {
  Table result(rows + bottom.rows(), bottom.cols());
  result << top.topRows(rows), bottom;
  return result;
}

/// Gives a foot that swings from the floor to the floor the height that its arc has between the knots on either side.
void keepOnArc(const Model& model, int limb, int knot, Motion& motion) {
  int first = knot, last = knot;
  while (first > 0 && motion.contacts(first - 1, limb) == kOpen) --first;
  while (last < motion.intervals() && motion.contacts(last, limb) == kOpen) ++last;
  if (first == knot || first == 0 || last == motion.intervals()) return;
  if (motion.contacts(first - 1, limb) != kGround || motion.contacts(last, limb) != kGround) return;
  const auto arc = [&](int k) {
    const double progress = (motion.time[k] - motion.time[first]) / (motion.time[last] - motion.time[first]);
    return swingHeight(model.scene, Vector3::Zero(), Vector3::Zero(), progress);
  };
  const double chord = (arc(knot - 1) + arc(knot + 1)) / 2;
  Vector q = configuration(motion, knot);
  Pose target = tipAt(model, q, limb);
  target.position.z() += arc(knot) - chord;
  moveTip(model, limb, target, q);
  motion.joints.row(knot) = q.tail(motion.joints.cols());
}

}  // namespace

Vector standingAt(const Model& model, const Vector3& pose) {
  Vector q = model.nominalState.tail(model.robot.size());
  q.head<2>() = pose.head<2>();
  q[3] = pose.z();
  return q;
}

Vector configuration(const Motion& motion, int knot) {
  Vector q(kBaseJoints + motion.joints.cols());
  q << motion.base.row(knot).transpose(), motion.joints.row(knot).transpose();
  return q;
}

bool isCloseEnough(const Model& model, const Vector& from, const Vector& to) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if ((tipAt(model, from, limb).position - tipAt(model, to, limb).position).norm() > kTipTolerance) return false;
  }
  return (from - to).cwiseAbs().maxCoeff() <= kJointTolerance;
}

Motion walk(const Model& model, const Vector& from, const Vector& to, const Vector& object) {
  const Vector way = to - from;
  if (!(way.head<3>().norm() <= kLongestWalk)) throw std::invalid_argument("the robot would walk further than 20 m");
  double stride = 0.0;
  const ModeSchedule schedule = ModeSchedule::fromPhases(model.scene, walkingPhases(model, way, stride), kStep);
  const int intervals = schedule.intervals();
  const double end = schedule.time(intervals) - kPause;
  const auto postureAt = [&](double time) -> Vector { return from + Blend(time - kPause, end - kPause).value * way; };
  Matrix positions(intervals + 1, from.size());
  for (int k = 0; k <= intervals; ++k) positions.row(k) = postureAt(schedule.time(k));

  std::vector<std::vector<Pose>> feet(model.limbCount());  // per limb and knot
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    if (!model.limb(limb).foot) continue;
    Vector3 foothold = footholdOf(model, limb, feet[limb].emplace_back(tipAt(model, from, limb)).position);
    double heading = headingOf(feet[limb][0].rotation);
    for (int first = 0, last = 0; first < intervals; first = last) {
      while (last < intervals && schedule.contact(last, limb) == schedule.contact(first, limb)) ++last;
      const double began = schedule.time(first), duration = schedule.time(last) - began;
      Vector3 step = Vector3::Zero();
      double turn = 0.0;
      if (schedule.contact(first, limb) == kOpen) {  // to where the hip will be halfway through the next stance
        const bool isLast = began + stride > end - kStep / 2;
        const Pose foot = tipAt(model, isLast ? to : postureAt(began + (duration + stride) / 2), limb);
        step = (isLast ? footholdOf(model, limb, foot.position)
                       : nearestFoothold(model.scene.steps, foot.position.head<2>())) -
               foothold;
        turn = std::remainder(headingOf(foot.rotation) - heading, 2 * M_PI);
      }
      for (int k = first + 1; k <= last; ++k) {
        const double share = Blend(schedule.time(k) - began, duration).value;
        Pose& target = feet[limb].emplace_back(Pose{levelRotation(heading + share * turn), foothold + share * step});
        const LimbAtKnot& flat = schedule.at(k, limb);
        if (flat.swinging && !model.scene.steps.empty()) {
          target.position.z() =
              swingHeight(model.scene, foothold, foothold + step, (schedule.time(k) - began) / duration);
        } else {
          target.position.z() += flat.height;
        }
        target.position.z() += model.limb(limb).radius;
      }
      foothold += step;
      heading += turn;
    }
  }
  if (model.hasSoles()) sway(model, schedule, feet, positions);
  for (int k = 1; k <= intervals; ++k) {
    Vector q = positions.row(k);
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      if (model.limb(limb).foot) moveTip(model, limb, feet[limb][k], q);
    }
    positions.row(k) = q;
  }
  return toMotion(model, schedule, positions, object);
}

Motion subdivided(const Model& model, const Motion& motion) {
  constexpr double kLongestInterval = 0.08;  // s
  std::vector<int> before, after;            // each new knot lies midway between these old ones
  for (int k = 0; k < motion.knots(); ++k) {
    before.push_back(k);
    after.push_back(k);
    if (k == motion.intervals() || motion.step(k) <= kLongestInterval) continue;
    before.push_back(k);
    after.push_back(k + 1);
  }
  const auto pick = [](const auto& rows, const std::vector<int>& which) {
    return rows(which, Eigen::seqN(0, rows.cols())).eval();
  };
  const auto midway = [&](const Matrix& rows) { return Matrix((pick(rows, before) + pick(rows, after)) / 2); };
  const std::vector<int> intervals(before.begin(), before.end() - 1);
  Motion result{midway(motion.time),
                midway(motion.momentum),
                midway(motion.base),
                midway(motion.joints),
                midway(motion.objectPositions),
                midway(motion.objectVelocities),
                pick(motion.contacts, intervals),
                pick(motion.wrenches, intervals)};
  for (int k = 1; k < result.intervals() && model.scene.steps.empty(); ++k) {
    for (int limb = 0; limb < model.limbCount() && before[k] != after[k]; ++limb) keepOnArc(model, limb, k, result);
  }
  return result;
}

void smoothSteps(const Model& model, Motion& motion) {
  for (int limb = 0; limb < model.limbCount(); ++limb) {
    const auto tipAtKnot = [&](int knot) { return tipAt(model, configuration(motion, knot), limb); };
    for (int last = 1, first = 0; last < motion.contacts.rows(); ++last) {
      if (motion.contacts(last - 1, limb) != kOpen) first = last;
      const bool leftGround = first == 0 || motion.contacts(first - 1, limb) == kGround;
      if (first == last || !leftGround || motion.contacts(last, limb) != kGround) continue;
      const Vector3 from = tipAtKnot(first).position, stride = tipAtKnot(last).position - from;
      for (int k = first + 1; k < last; ++k) {
        const Blend blend(motion.time[k] - motion.time[first], motion.time[last] - motion.time[first]);
        Pose target = tipAtKnot(k);
        const double level = footholdOf(model, limb, blend.value < 0.5 ? from : Vector3(from + stride)).z();
        const auto room = [&] {
          return swingRoom(model.scene.steps, target.position - model.limb(limb).radius * Vector3::UnitZ(), level)
              .value;
        };
        const double plannedRoom = room();
        target.position.head<2>() = (from + blend.value * stride).head<2>();
        if (room() < std::min(plannedRoom, 0.0)) continue;
        Vector q = configuration(motion, k);
        moveTip(model, limb, target, q);
        motion.joints.row(k) = q.tail(motion.joints.cols());
      }
    }
  }
}

Motion until(const Motion& motion, int knot) {
  return {motion.time.head(knot + 1),
          motion.momentum.topRows(knot + 1),
          motion.base.topRows(knot + 1),
          motion.joints.topRows(knot + 1),
          motion.objectPositions.topRows(knot + 1),
          motion.objectVelocities.topRows(knot + 1),
          motion.contacts.topRows(knot),
          motion.wrenches.topRows(knot)};
}

Motion join(const Motion& first, const Motion& second) {
  const Eigen::Index rows = first.contacts.rows();
  return {stack<Vector>(first.time, rows, second.time.array() + first.time[rows]),
          stack(first.momentum, rows, second.momentum),
          stack(first.base, rows, second.base),
          stack(first.joints, rows, second.joints),
          stack(first.objectPositions, rows, second.objectPositions),
          stack(first.objectVelocities, rows, second.objectVelocities),
          stack(first.contacts, rows, second.contacts),
          stack(first.wrenches, rows, second.wrenches)};
}

Plan probe(const Plan& plan, double travel) {
  if (!(travel > 0.0 && travel <= kMaxTravel)) throw std::invalid_argument("a probe travels between 0 and 0.04 m");
  const Motion& motion = plan.motion;
  int knot = 0, limb = 0, contact = kOpen;
  while (knot < motion.contacts.rows() && (contact = motion.contacts.row(knot).maxCoeff(&limb)) <= kOpen) ++knot;
  if (contact <= kOpen || !plan.scene.object.contacts[contact - 1].prehensile) {
    throw std::invalid_argument("a probe needs a plan whose first contact is a grasp");
  }

  const std::shared_ptr<const Model> shared = trackingModel(plan.scene);
  const Model& model = *shared;
  const Vector grasping = configuration(motion, knot), object = motion.objectPositions.row(knot);
  const Pose grasp = tipAt(model, grasping, limb);
  const auto backBy = [&](double distance) {
    return Pose{grasp.rotation, grasp.position + distance * grasp.rotation.col(2)};
  };
  Vector q = standingAt(model, {grasping[0], grasping[1], grasping[3]});
  for (int joint : model.robot.joints[model.tips[limb].joint].chain) {
    if (joint >= kBaseJoints) q[joint] = grasping[joint];
  }
  moveTip(model, limb, backBy(kHandClearance), q);
  Vector away = q;
  away.head<2>() += kBodyClearance * Vector2(-std::cos(q[3]), -std::sin(q[3]));

  Motion result = walk(model, away, q, object);
  const auto add = [&](double distance, int touching, double duration) {
    result = join(result, reach(model, limb, backBy(distance), touching, duration, object, q));
  };
  add(0.0, kOpen, kReachTime);
  add(0.0, contact, kPause);
  add(-travel, contact, kReachTime);
  add(travel, contact, 2 * kReachTime);
  add(0.0, contact, kReachTime);
  add(kHandClearance, kOpen, kReachTime);
  return {plan.scene, join(result, walk(model, q, away, object))};
}

}  // namespace ocs2_locomanip
