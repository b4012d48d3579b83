#pragma once

#include <memory>

#include "ocs2_locomanip/estimation/felt_resistance.hpp"
#include "ocs2_locomanip/estimation/fingers.hpp"
#include "ocs2_locomanip/estimation/force_observer.hpp"
#include "ocs2_locomanip/estimation/kalman.hpp"
#include "ocs2_locomanip/estimation/senses.hpp"
#include "ocs2_locomanip/model/object_step.hpp"

namespace ocs2_locomanip {

/// Where the scene lies in the robot's world and how its object stands: an extended Kalman filter over sightings, the
/// limbs that touch the object, and the object's own dynamics. Without evidence it believes the scene.
/// Nothing allocates after construction.
class SceneBelief {
 public:
  static constexpr double kKeyOvertravel = 1.5;  ///< times its modelled travel, that a latch's key may have

  /// The scene's origin is first taken to lie at `placement`, and the object to rest at `positions`.
  /// `doubtfulJoint` may move either way from its start. @throws std::invalid_argument for sizes that are not the
  /// object's.
  SceneBelief(const Scene& scene, const Vector3& placement, const Vector& positions, Fingertips fingertips = {},
              int doubtfulJoint = -1);

  /// Once a period. `touches` gives each limb's object contact from 1, or less where it is to touch none.
  void update(const RobotState& state, const Measurement& measured, const ForceObserver& forces,
              const std::vector<int>& touches);
  void see(const Sighting& sighting);

  const Model& model() const { return *model_; }
  int doubtfulJoint() const { return doubtfulJoint_; }
  Vector3 placement() const { return filter_.mean.head<3>(); }
  auto positions() const { return filter_.mean.segment(kJoints, joints_); }
  auto velocities() const { return filter_.mean.segment(kJoints + joints_, joints_); }
  /// A contact's pose in the robot's world, were the object at these positions.
  Pose contactPose(int contact, const double* positions);
  /// The same in the scene, as its model has it.
  Pose modelledPose(int contact, const double* positions);
  /// See fingerLead; zero for a grasp.
  double lead(int limb, int contact, const Pose& tip, const Vector3& normal) const;
  const Fingertips& fingertips() const { return fingertips_; }
  /// Whether the object would move off if it were let go at rest.
  bool wouldMoveOff();

  const SightingCounts& sightings() const { return counts_; }
  double lastSighted() const { return lastSighted_; }
  FeltFactors felt() const { return felt_.factors(); }

 private:
  // The filter's state: the placement; the floor's height; how far grasps and points lie from their modelled place, in
  // their own axes; the object's positions and velocities; and for each gripper its pose on what it holds.
  static constexpr int kYaw = 2, kFloor = 3, kShift = 4, kJoints = 7;
  static constexpr int kMemory = 256;  ///< of the base's poses
  using Gradients = std::array<Vector, 6>;

  struct Past {
    double time = -kInfinity;
    Pose base;
  };
  struct Grip {
    int index = -1, contact = kOpen;  ///< in the filter, and what it holds
  };

  void predict(const Measurement& measured, bool isHeld, bool isTouched, double dt);
  void feelGrasp(int limb, int contact, const Pose& tip);
  void feelPush(int limb, int contact, const Measurement& measured, const Vector3& force, double deviation);
  void takePositions(const Vector& measured);
  Pose linearise(int contact, const Vector& mean, double age);
  double correctPose(const Vector6& error, const Vector6& deviations, const Vector& linearisedAt, Kalman& filter);
  bool takeSighting(int contact, const Pose& seen, double age, double distance, bool widenObject, bool widenPlace);
  const Past* recall(double time) const;
  void confineCorrection();
  void keepWithinStops();
  void feelResistance(const Measurement& measured, const ForceObserver& forces, const std::vector<int>& touches,
                      std::uint32_t touching, bool isGrasped, double dt);
  bool presses(int contact, const Vector3& force);

  std::unique_ptr<const Model> model_;
  std::unique_ptr<Model> asFelt_;  ///< whose resistance is scaled to move the object as the felt one would, and whose
                                   ///< stops allow for what is not known
  Fingertips fingertips_;
  int doubtfulJoint_, joints_;
  std::vector<Grip> grips_;
  Kalman filter_, trial_;
  ObjectStep step_;
  Kinematics object_;
  FeltResistance felt_;
  Gradients gradients_;
  Vector point_, jointScratch_, atRest_;
  std::vector<Past> past_;
  int newest_ = 0;
  double time_ = -kInfinity, lastSighted_ = -kInfinity;
  std::vector<double> sightedAt_;  ///< per contact
  bool wasTouched_ = false;
  Vector6 doubt_ = Vector6::Zero();  ///< the error of the last sighting that was not used
  int doubts_ = 0, doubted_ = 0;     ///< how many of those in a row agree, and the last one's contact
  SightingCounts counts_;
};

}  // namespace ocs2_locomanip
