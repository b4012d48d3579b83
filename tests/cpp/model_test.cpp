#include "ocs2_locomanip/model/model.hpp"

#include <gtest/gtest.h>

#include <pinocchio/algorithm/centroidal.hpp>
#include <pinocchio/algorithm/frames.hpp>
#include <pinocchio/algorithm/joint-configuration.hpp>
#include <pinocchio/parsers/urdf.hpp>

#include "ocs2_locomanip/model/centroidal_momentum.hpp"
#include "ocs2_locomanip/model/distance.hpp"
#include "ocs2_locomanip/model/object_step.hpp"
#include "toy_scene.hpp"

namespace ocs2_locomanip {
namespace {

/// The same pose in Pinocchio's free-flyer model of the whole URDF.
Vector toPinocchio(const pinocchio::Model& whole, const Model& model, const Vector& q) {
  Vector result = pinocchio::neutral(whole);
  const Eigen::Quaterniond turn = Eigen::AngleAxisd(q[3], Vector3::UnitZ()) *
                                  Eigen::AngleAxisd(q[4], Vector3::UnitY()) * Eigen::AngleAxisd(q[5], Vector3::UnitX());
  result.head<7>() << q.head<3>(), turn.coeffs();
  std::map<std::string, double> positions = model.scene.robot.lockedJoints;
  for (int i = kBaseJoints; i < q.size(); ++i) positions[model.robot.joints[i].name] = q[i];
  for (const auto& [name, position] : positions) {
    const auto joint = whole.getJointId(name);
    result[whole.idx_qs[joint]] = whole.nqs[joint] == 1 ? position : std::cos(position);
    if (whole.nqs[joint] == 2) result[whole.idx_qs[joint] + 1] = std::sin(position);
  }
  return result;
}

TEST(Model, KinematicsAndMomentumMatchPinocchio) {
  const Model model(toyScene());
  pinocchio::Model whole;
  pinocchio::urdf::buildModelFromXML(model.scene.robot.urdf, pinocchio::JointModelFreeFlyer(), whole);
  pinocchio::Data data(whole);
  Kinematics kinematics(model.robot);
  CentroidalMomentum momentum(model.robot);
  std::srand(1);
  for (int trial = 0; trial < 10; ++trial) {
    const Vector q = Vector::Random(model.robot.size()), v = Vector::Random(model.robot.size());
    kinematics.update(q.data());
    momentum.update(kinematics, v.data());

    const Vector pose = toPinocchio(whole, model, q);
    pinocchio::framesForwardKinematics(whole, data, pose);
    for (int limb = 0; limb < model.limbCount(); ++limb) {
      const pinocchio::SE3& expected = data.oMf[whole.getFrameId(model.limb(limb).link, pinocchio::BODY)];
      const Pose tip = kinematics.pose(model.tips[limb]);
      EXPECT_LT((tip.position - expected.translation()).norm(), 1e-12);
      EXPECT_LT((tip.rotation.col(2) + expected.rotation() * model.limb(limb).approachAxis).norm(), 1e-12);
    }
    const double h = 1e-6;
    const Vector before = toPinocchio(whole, model, q - h * v), after = toPinocchio(whole, model, q + h * v);
    const Vector velocity = pinocchio::difference(whole, before, after) / (2 * h);
    const Vector6 expected = pinocchio::computeCentroidalMap(whole, data, pose) * velocity;
    EXPECT_LT((momentum.value() - expected).norm(), 1e-6);
    EXPECT_LT((momentum.byVelocity() * v - expected).norm(), 1e-6);
  }
}

TEST(Model, ClosedFormDistancesMatchCoal) {
  const std::string urdf =
      "<robot name='r'><link name='l'>"
      "<collision><geometry><box size='0.4 0.6 0.8'/></geometry></collision>"
      "<collision><geometry><cylinder radius='0.3' length='0.5'/></geometry></collision>"
      "<collision><geometry><sphere radius='0.3'/></geometry></collision></link></robot>";
  std::srand(2);
  for (const Shape& shape : loadTree({urdf, false, {}, {}, {}}).shapes) {
    ASSERT_NE(shape.kind, Shape::Kind::kOther);
    Shape general = shape;
    general.kind = Shape::Kind::kOther;
    for (int trial = 0; trial < 200; ++trial) {
      const Vector3 point = 0.5 * Vector3::Random();
      const SignedDistance ours = signedDistance(shape, point), coal = signedDistance(general, point);
      const Vector3 onSurface = point - ours.value * ours.normal;
      EXPECT_NEAR(signedDistance(general, onSurface + 0.01 * ours.normal).value, 0.01, 1e-5);
      // Inside a cylinder, coal's depth is not always the least.
      if (ours.value < 0.0 && shape.kind == Shape::Kind::kCylinder) continue;
      EXPECT_NEAR(ours.value, coal.value, 1e-5);
      EXPECT_GT(ours.normal.dot(coal.normal), 0.999);
    }
  }
}

TEST(Model, TheGapBetweenBoxesNeverExceedsCoalsDistance) {
  const std::string urdf =
      "<robot name='r'><link name='l'><collision><geometry><box size='0.4 0.6 "
      "0.8'/></geometry></collision></link></robot>";
  const Shape box = loadTree({urdf, false, {}, {}, {}}).shapes[0];
  Shape general = box;
  general.kind = Shape::Kind::kOther;
  std::srand(4);
  int exact = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const Vector3 draw = Vector3::Random();
    const Pose pose{Eigen::AngleAxisd(3 * draw.z(), Vector3::UnitZ()).matrix(), Vector3(draw.x(), draw.y(), 0.0)};
    const double ours = shapeDistance(box, pose, box, {}).value, coal = shapeDistance(general, pose, box, {}).value;
    EXPECT_LE(ours, coal + 1e-5);
    EXPECT_EQ(ours > 0.0, coal > 0.0);
    exact += coal - ours < 1e-5;
  }
  EXPECT_GT(exact, 100);
}

TEST(Model, ACylindersDistanceToABoxIsAtMostCoals) {
  const Model model(toyScene());
  const Shape &knob = model.object.shapes[1], &wall = model.world.shapes[0];
  ASSERT_EQ(knob.kind, Shape::Kind::kCylinder);
  Shape general = knob;
  general.kind = Shape::Kind::kOther;
  std::srand(4);
  int exact = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const Pose pose{Eigen::Quaterniond::UnitRandom().matrix(), Vector3::Random().cwiseProduct(Vector3(1.6, 0.4, 0.6))};
    const double ours = shapeDistance(knob, pose, wall, {}).value, coal = shapeDistance(general, pose, wall, {}).value;
    if (coal > 0.0) {
      EXPECT_LE(ours, coal + 1e-4);
    } else {
      EXPECT_LT(ours, 0.0);
    }
    exact += std::abs(coal - ours) < 1e-4;
  }
  EXPECT_GT(exact, 140);
}

TEST(Model, SpheresEncloseTheShapesAndStayClose) {
  const Model model(toyScene());
  std::srand(3);
  for (const Shape& shape : model.robot.shapes) {
    const std::vector<Sphere> spheres = coverWithSpheres(model.robot, shape.frame.joint, 0.025);
    for (const Sphere& sphere : spheres) {
      EXPECT_LE(sphere.radius + signedDistance(shape, shape.frame.placement.toLocal(sphere.centre)).value, 0.0251);
    }
    for (int trial = 0; trial < 300; ++trial) {
      Vector3 onFace = Vector3::Random();
      onFace[trial % 3] = trial % 2 == 0 ? 1.0 : -1.0;
      const Vector3 point = shape.frame.placement * Vector3(onFace.cwiseProduct(shape.halfSize));
      double outside = kInfinity;
      for (const Sphere& sphere : spheres) outside = std::min(outside, (point - sphere.centre).norm() - sphere.radius);
      EXPECT_LT(outside, 0.016);  // the slack, and the gaps between the points of the sampling grid
    }
  }
}

TEST(Model, AReleasedDoorStopsWithoutBouncing) {
  const Model model(toyScene());
  ObjectStep step(model);
  Vector2 q(0.0, 0.8), v = Vector2::Zero(), w;
  double fastest = 0.0;
  for (int k = 0; k < 100; ++k) {
    step.coast(q.data(), v.data(), 0.05, w.data());
    q += 0.05 * (v = w);
    EXPECT_GE(q[1], -1e-12);
    EXPECT_LE(v[1], 1e-2);
    fastest = std::max(fastest, -v[1]);
  }
  EXPECT_GT(fastest, 0.5);
  EXPECT_LT(q[1], 1e-2);
}

}  // namespace
}  // namespace ocs2_locomanip
