#include "ocs2_locomanip/ocp/terms/friction_cone.hpp"

#include <cmath>

namespace ocs2_locomanip {
namespace {

constexpr double kFrictionShare = 0.8;
constexpr double kForceDoubt = 22.0;  // N

struct Cone {
  RelaxedBarrier barrier;  // N
  double epsilon, allowance, tolerance;
  const char* name;
};

// Steps change a push by tens of newtons. A barrier that reached less far would switch on and off between them.
// The allowance lets a push fade to nothing, or a light object could never be held still.
constexpr Cone kPushCone{{30.0, 1.0, 0.005}, 0.4, 0.4, 0.5, "friction cone of a push"};

void addCone(const PreComputation& pre, int limb, const Cone& cone, const Vector3& normal, int objectBody,
             Stage& stage) {
  const double mu = kFrictionShare * pre.model.scene.friction;
  const Vector3 force = pre.force(limb), tangential = force - force.dot(normal) * normal;
  const double radius = std::sqrt(tangential.squaredNorm() + cone.epsilon * cone.epsilon);
  const double room = mu * force.dot(normal) - radius + cone.allowance;
  if (!cone.barrier.isActive(room)) return;

  const auto rowAlong = [&](const Vector3& direction) -> Row& {
    Row& row = stage.newRow();
    for (int i = 0; i < 3; ++i) row.add(pre.wrenchColumn(limb) + i, direction[i]);
    if (objectBody == kWorld) return row;
    for (int joint : pre.model.object.joints[objectBody].chain) {  // the cone turns with the object
      row.add(pre.layout.objectPosition + joint, direction.dot(force.cross(pre.now.object.angular(joint))));
    }
    return row;
  };
  const Penalty penalty = cone.barrier(room, pre.dt);
  stage.addCost(rowAlong(mu * normal - tangential / radius), penalty);
  stage.violation.note(-room / cone.tolerance, cone.name);

  // The cone's own curvature, without which steps run along its tangent plane and out of it. It is only curved
  // around its axis, but the same bound toward the axis keeps steps from jumping across the apex.
  const Vector3 sideways = normal.unitOrthogonal();
  const Penalty curvature{0.0, 0.0, -penalty.slope / radius};
  stage.addCost(rowAlong(sideways), curvature);
  stage.addCost(rowAlong(normal.cross(sideways)), curvature);
}

}  // namespace

void FrictionCone::addOverInterval(PreComputation& pre, Stage& stage) const {
  const double weight = pre.model.mass * kGravity;
  // What an object's force may be off by does not shrink with the robot, so a light one keeps more on each foot.
  const double reach =
      pre.schedule->holdsObject(pre.k) ? std::clamp(kForceDoubt, 0.04 * weight, 0.11 * weight) : 0.04 * weight;
  const Cone ground{{reach, 10.0}, 0.008 * weight, 0.0, 0.008 * weight, "friction cone of a foot"};
  for (int limb = 0; limb < pre.model.limbCount(); ++limb) {
    const int contact = pre.contact(limb);
    if (contact == kGround) {
      addCone(pre, limb, ground, Vector3::UnitZ(), kWorld, stage);
    } else if (contact != kOpen && !pre.grasps(limb) && pre.layout.objectSize > 0) {
      const Vector3 normal = pre.now.contactPose(contact).rotation.col(2);
      Cone cone = kPushCone;
      cone.barrier.weight *= 1 + 3 * pre.model.narrowness;  // it has no footing to make up for a slip
      addCone(pre, limb, cone, normal, pre.model.contactFrame(contact).joint, stage);
    }
  }
}

}  // namespace ocs2_locomanip
