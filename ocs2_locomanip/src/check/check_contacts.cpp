// Each stretch of constant contact: the limb is where it claims to be, stays there, and carries a wrench that
// such a contact can carry.

#include <algorithm>

#include "check_families.hpp"
#include "ocs2_locomanip/model/ground.hpp"
#include "sole_check.hpp"

namespace ocs2_locomanip {
namespace {

/// How far the tangential force exceeds what friction holds; a pull counts too.
double outsideCone(const Vector3& force, const Vector3& normal, double friction) {
  const double pressing = force.dot(normal);
  return std::max((force - pressing * normal).norm() - friction * pressing, -pressing);
}

/// The frame with this z axis whose x axis is nearest to `x`.
Matrix3 frameFrom(const Vector3& x, const Vector3& z) {
  const Vector3 up = z.normalized(), across = up.cross(x);
  const Vector3 side = across.norm() > 1e-6 ? across.normalized() : up.unitOrthogonal();
  return (Matrix3() << side.cross(up), side, up).finished();
}

double angleBetween(const Matrix3& a, const Matrix3& b) { return Eigen::AngleAxisd(a.transpose() * b).angle(); }

/// Knots `first` to `last`, between which a limb keeps one contact.
struct Stretch {
  int limb, contact, first, last;
};

class ContactCheck {
 public:
  ContactCheck(const Replay& replay, Findings& findings)
      : replay_(replay),
        motion_(replay.motion),
        openWrench_(findings.add("wrench at an open contact", 0.5, "N or N m")),
        pointTorque_(findings.add("torque at a point contact", 0.1, "N m")),
        footSlip_(findings.add("standing foot slip", 0.01, "m")),
        footHeight_(findings.add("standing foot height", kMaxFootHeightError, "m")),
        groundCone_(findings.add("ground force outside cone", 5.0, "N")),
        soles_(replay, findings),
        objectSlip_(findings.add("slip on the object", 0.01, "m")),
        offPlace_(findings.add("contact off its declared place", 0.02, "m")),
        graspTurn_(findings.add("grasp rotation", 0.05, "rad")),
        graspAlignment_(findings.add("grasp off its declared axes", 0.1, "rad")),
        graspGap_(findings.add("grasp distance from object", 0.1, "m")),
        pushCone_(findings.add("push outside cone", 1.0, "N")),
        pushGap_(findings.add("push distance from object", 0.025, "m")) {}

  void check(const Stretch& stretch) {
    const Limb& limb = replay_.scene.robot.limbs[stretch.limb];
    if (stretch.contact == kOpen) return checkOpen(stretch, limb);
    if (stretch.contact == kGround) return checkGround(stretch, limb);
    const ObjectContact& place = replay_.scene.object.contacts[stretch.contact - 1];
    const std::string where = limb.name + " on " + place.name;
    checkHold(stretch, limb, place, where);
    if (!place.prehensile) checkPush(stretch, place, where);
    (place.prehensile ? graspGap_ : pushGap_).see(gapToObject(stretch), motion_.time[stretch.first], where);
  }

 private:
  void checkOpen(const Stretch& stretch, const Limb& limb) {
    for (int k = stretch.first; k < stretch.last; ++k) {
      openWrench_.see(motion_.wrenches.row(k).segment<6>(6 * stretch.limb).norm(), motion_.time[k], limb.name);
    }
  }

  void checkGround(const Stretch& stretch, const Limb& limb) {
    const Vector3 foothold = replay_.tip(stretch.first, stretch.limb).translation();
    for (int k = stretch.first; k <= stretch.last; ++k) {
      const Vector3 point = replay_.tip(k, stretch.limb).translation();
      footSlip_.see((point - foothold).norm(), motion_.time[k], limb.name);
      const double ground = groundHeight(replay_.scene.steps, point.head<2>());
      footHeight_.see(std::abs(point.z() - limb.radius - ground), motion_.time[k], limb.name);
    }
    for (int k = stretch.first; k < stretch.last; ++k) {
      const double excess = outsideCone(motion_.force(k, stretch.limb), Vector3::UnitZ(), replay_.scene.friction);
      groundCone_.see(excess, motion_.time[k], limb.name);
      if (!limb.hasSole()) pointTorque_.see(motion_.torque(k, stretch.limb).norm(), motion_.time[k], limb.name);
    }
    if (limb.hasSole()) soles_.check(stretch.limb, stretch.first, stretch.last);
  }

  void checkHold(const Stretch& stretch, const Limb& limb, const ObjectContact& place, const std::string& where) {
    const auto tipOnLink = [&](int k) -> Isometry {
      return replay_.contactLink(k, stretch.contact).inverse() * replay_.tip(k, stretch.limb);
    };
    const Isometry initial = tipOnLink(stretch.first);
    const Matrix3 placeAxes = frameFrom(place.axis, place.normal), turnedAxes = frameFrom(-place.axis, place.normal);
    const Matrix3 gripperAxes = frameFrom(limb.graspAxis, -limb.approachAxis);
    for (int k = stretch.first; k <= stretch.last; ++k) {
      const Isometry held = tipOnLink(k);
      objectSlip_.see((held.translation() - initial.translation()).norm(), motion_.time[k], where);

      Vector3 offset = placeAxes.transpose() * (held.translation() - place.position);
      offset.head<2>() = (offset.head<2>().cwiseAbs() - place.halfSize).cwiseMax(0.0);
      if (!place.prehensile) offset.z() -= limb.radius;
      offPlace_.see(offset.norm(), motion_.time[k], where);

      if (!place.prehensile) continue;
      const Matrix3 axes = held.linear() * gripperAxes;
      graspTurn_.see(angleBetween(initial.linear(), held.linear()), motion_.time[k], where);
      graspAlignment_.see(std::min(angleBetween(axes, placeAxes), angleBetween(axes, turnedAxes)), motion_.time[k],
                          where);
    }
  }

  void checkPush(const Stretch& stretch, const ObjectContact& place, const std::string& where) {
    for (int k = stretch.first; k < stretch.last; ++k) {
      const Vector3 normal = replay_.contactLink(k, stretch.contact).linear() * place.normal.normalized();
      const double excess = outsideCone(motion_.force(k, stretch.limb), normal, replay_.scene.friction);
      pushCone_.see(excess, motion_.time[k], where);
      pointTorque_.see(motion_.torque(k, stretch.limb).norm(), motion_.time[k], where);
    }
  }

  /// From the limb's origin, or its link's own shapes, to the shapes of the body that it claims to touch.
  /// A contact declared in thin air fails here.
  double gapToObject(const Stretch& stretch) const {
    const SceneMechanics& mechanics = replay_.mechanics;
    const Replay::Knot& knot = replay_.knots[stretch.first];
    const Vector3 origin = replay_.tip(stretch.first, stretch.limb).translation();
    double gap = kInfinity;
    for (const Solid& touched : mechanics.object.solids()) {
      if (touched.body != mechanics.contactLinks[stretch.contact - 1].body) continue;
      const Isometry pose = knot.object[touched.body] * touched.placement;
      gap = std::min(gap, distanceToPoint(touched, pose, origin));
      for (const Solid& own : mechanics.robot.solids()) {
        if (own.link != mechanics.tips[stretch.limb].name) continue;
        gap = std::min(gap, signedDistance(own, knot.robot[own.body] * own.placement, touched, pose));
      }
    }
    return gap;
  }

  const Replay& replay_;
  const Motion& motion_;
  Worst &openWrench_, &pointTorque_, &footSlip_, &footHeight_, &groundCone_;
  SoleCheck soles_;
  Worst &objectSlip_, &offPlace_, &graspTurn_, &graspAlignment_, &graspGap_, &pushCone_, &pushGap_;
};

}  // namespace

void checkContacts(const Replay& replay, Findings& findings) {
  const IntMatrix& contacts = replay.motion.contacts;
  ContactCheck check(replay, findings);
  for (int limb = 0; limb < contacts.cols(); ++limb) {
    for (int first = 0, last = 0; first < contacts.rows(); first = last) {
      while (last < contacts.rows() && contacts(last, limb) == contacts(first, limb)) ++last;
      check.check({limb, contacts(first, limb), first, last});
    }
  }
}

}  // namespace ocs2_locomanip
