// The values and derivatives of the robot's momentum and of the object's dynamics, against CppAD's of plain mechanics.
#include <gtest/gtest.h>

#include <functional>
#include <sstream>

#include "../toy_scene.hpp"
#include "ocs2_locomanip/ocp/nominal_targets.hpp"
#include "ocs2_locomanip/ocp/ocp.hpp"
#include "plain_mechanics.hpp"

namespace ocs2_locomanip {
namespace {

using plain::Scalar;

constexpr double kTolerance = 1e-11;  // of a row's size
constexpr int kPoints = 5;

/// A function, taped once.
class Oracle {
 public:
  Oracle(int size, const std::function<plain::Vector(const plain::Vector&)>& function) {
    plain::Vector argument = plain::Vector::Zero(size);
    CppAD::Independent(argument);
    tape_.Dependent(argument, function(argument));
  }

  void expectAt(const Vector& argument, const Vector& value, const Matrix& jacobian) {
    const Vector expected = tape_.Forward(0, argument), flat = tape_.Jacobian(argument);
    ASSERT_EQ(value.size(), expected.size());
    for (int row = 0; row < value.size(); ++row) {
      const Vector gradient = flat.segment(row * argument.size(), argument.size());
      EXPECT_NEAR(value[row], expected[row], kTolerance * (1 + std::abs(expected[row]))) << "row " << row;
      EXPECT_LT((jacobian.row(row).transpose() - gradient).norm(), kTolerance * (1 + gradient.norm())) << "row " << row;
    }
  }

 private:
  CppAD::ADFun<double> tape_;
};

/// Links "0" to "8", each on a joint of its name: a branching tree of every kind of joint, with nothing aligned.
/// Parents come first, but branches may interleave.
std::string randomUrdf() {
  const char* const kinds[] = {"revolute", "prismatic", "continuous", "fixed"};
  std::ostringstream text;
  const auto origin = [&] {
    text << "<origin xyz='" << 0.3 * Vector3::Random().transpose() << "' rpy='" << 3 * Vector3::Random().transpose()
         << "'/>";
  };
  text << "<robot name='random'>";
  for (int i = 0; i < 9; ++i) {
    const Vector draw = Vector::Random(7);
    text << "<link name='" << i << "'><inertial><mass value='" << 2 + draw[0] << "'/><inertia";
    for (int k = 0; k < 3; ++k) {
      text << std::array{" ixx='", " iyy='", " izz='"}[k] << 0.1 + 0.02 * draw[1 + k] << "'"
           << std::array{" ixy='", " ixz='", " iyz='"}[k] << 0.01 * draw[4 + k] << "'";
    }
    text << "/>";
    origin();
    text << "</inertial></link>";
    if (i == 0) continue;
    text << "<joint name='" << i << "' type='" << kinds[(i - 1) % 4] << "'><parent link='"
         << std::max(i - 1 - std::rand() % 2, std::min(i - 1, 1)) << "'/><child link='" << i << "'/><axis xyz='"
         << Vector3::Random().normalized().transpose() << "'/><limit lower='-99' upper='99' effort='1' velocity='1'/>";
    origin();
    text << "</joint>";
  }
  return text.str() + "</robot>";
}

const std::vector<std::string> kMovableJoints = {"1", "2", "3", "5", "6", "7"};

/// The toy robot, with one flat foot, at a random object with every kind of resistance.
/// Contact 1 is a grasp, and 2 a point to push.
Scene randomScene(bool counterbalanced) {
  Scene scene = toyScene();
  scene.robot.limbs[1].sole = Vector2(0.1, 0.04);
  scene.object = {randomUrdf(), {}, counterbalanced, {}, {}};
  for (const std::string& name : kMovableJoints) {
    const Vector law = 3 * Vector::Random(7).cwiseAbs();
    scene.object.joints.emplace_back().name = name;
    scene.object.joints.back().resistance = {law[0] - 1.5, law[1], law[2], law[3], law[4], law[5], law[6]};
  }
  for (const char* link : {"8", "5"}) {
    scene.object.groundFriction.push_back({link, Vector3::Random(), 5.0, 0.8});
    scene.object.contacts.push_back({link, link, scene.object.contacts.empty(), Vector3::Random()});
  }
  return scene;
}

/// `q` and `v` are the base's x, y, z, yaw, pitch and roll, then the planned joints.
plain::Mechanism moving(const RobotDescription& robot, const plain::Vector& q, const plain::Vector& v) {
  plain::Frame base;
  for (int i = 0; i < 3; ++i) base = base.slid(plain::Vector3::Unit(i), {q[i], v[i]});
  for (int i = 3; i < 6; ++i) base = base.turned(plain::Vector3::Unit(5 - i), {q[i], v[i]});
  std::map<std::string, plain::Coordinate> joints;
  for (const auto& [name, position] : robot.lockedJoints) joints[name] = {position};
  for (int i = 0; i < count(robot.joints); ++i) joints[robot.joints[i]] = {q[6 + i], v[6 + i]};
  return {robot.urdf, joints, base};
}

plain::Mechanism moving(const ObjectDescription& object, const plain::Vector& q, const plain::Vector& v,
                        const plain::Vector& a) {
  std::map<std::string, plain::Coordinate> joints;
  for (int i = 0; i < q.size(); ++i) joints[object.joints[i].name] = {q[i], v[i], a[i]};
  return {object.urdf, joints};
}

/// The object with one joint at unit speed: the power of a wrench along this motion is its effort at that joint.
plain::Mechanism movingOnly(int joint, const ObjectDescription& object, const plain::Vector& q) {
  return moving(object, q, plain::Vector::Unit(q.size(), joint), plain::Vector::Zero(q.size()));
}

/// As ObjectStep, JointResistance and GroundFriction state it.
plain::Vector stepEffort(const ObjectDescription& object, const plain::Vector& q, const plain::Vector& v,
                         const plain::Vector& w, const Scalar& dt) {
  const plain::Vector halfway = q + dt / 2 * w, next = q + dt * w, acceleration = (w - v) / dt;
  const plain::Mechanism during = moving(object, halfway, (v + w) / Scalar(2), acceleration);
  const plain::Mechanism after = moving(object, next, w, acceleration);
  plain::Vector effort(q.size());
  for (int i = 0; i < q.size(); ++i) {
    const JointResistance& law = object.joints[i].resistance;
    const Scalar stretch = next[i] - law.rest;
    effort[i] = during.powerAlong(movingOnly(i, object, halfway), object.counterbalanced ? 0.0 : 9.81) +
                law.stiffness * stretch + law.recoil * tanh(law.recoilSharpness * stretch) + law.damping * w[i] +
                law.friction * tanh(law.frictionSharpness * w[i]);
    const plain::Mechanism unit = movingOnly(i, object, next);
    for (const GroundFriction& point : object.groundFriction) {
      const plain::Vector3 sliding = after.links.at(point.link).slid(point.position.cast<Scalar>()).velocity;
      const plain::Vector3 lever = unit.links.at(point.link).slid(point.position.cast<Scalar>()).velocity;
      for (int axis : {0, 1}) effort[i] += point.force * tanh(point.sharpness * sliding[axis]) * lever[axis];
    }
  }
  return effort;
}

/// The next state, then the equalities, as CentroidalDynamics and ObjectDynamics state them, away from the stops.
plain::Vector stageRows(const Model& model, const std::vector<int>& contacts, const Scalar& dt,
                        const plain::Vector& z) {
  const Layout& layout = model.layout;
  const int n = layout.robotSize, m = layout.objectSize;
  const plain::Vector input = z.tail(layout.inputSize), h = z.segment(Layout::momentum, 6);
  const plain::Vector q = z.segment(Layout::position, n), v = input.segment(layout.velocity, n);
  const plain::Vector p = z.segment(layout.objectPosition, m), w = input.segment(layout.nextObjectVelocity, m);
  const plain::Mechanism robot = moving(model.scene.robot, q + dt / 2 * v, v);

  plain::Vector rate = -9.81 * robot.mass() * plain::Vector::Unit(6, 2);
  plain::Vector balance = stepEffort(model.scene.object, p, z.segment(layout.objectVelocity, m), w, dt);
  for (int limb = 0; limb < count(contacts); ++limb) {
    if (contacts[limb] == kOpen) continue;
    const bool onObject = contacts[limb] != kGround;
    const bool bearsTorque = onObject ? model.contact(contacts[limb]).prehensile : model.limb(limb).hasSole();
    const plain::Vector3 tip = robot.links.at(model.limb(limb).link).position;
    const plain::Vector3 force = input.segment(layout.wrench[limb], 3);
    plain::Vector3 torque = plain::Vector3::Zero();
    if (bearsTorque) torque = input.segment(layout.wrench[limb] + 3, 3);
    rate.head<3>() += force;
    rate.tail<3>() += (tip - robot.centreOfMass()).cross(force) + torque;
    for (int i = 0; onObject && i < m; ++i) {
      const plain::Frame link =
          movingOnly(i, model.scene.object, p + dt / 2 * w).links.at(model.contact(contacts[limb]).link);
      balance[i] += force.dot(link.velocity + link.spin.cross(tip - link.position)) + torque.dot(link.spin);
    }
  }
  const plain::Vector next = h + dt * rate / robot.mass();
  plain::Vector rows(layout.stateSize + 6 + m);
  rows << next, q + dt * v, p + dt * w, w, robot.momentum() / robot.mass() - (h + next) / Scalar(2), balance;
  return rows;
}

class AgainstCppAd : public testing::TestWithParam<int> {
  void SetUp() override { std::srand(GetParam()); }
};

TEST_P(AgainstCppAd, MomentumOfARandomTree) {
  RobotDescription robot;
  robot.urdf = randomUrdf();
  robot.joints = kMovableJoints;
  robot.lockedJoints[robot.joints[GetParam()]] = 0.4;
  robot.joints.erase(robot.joints.begin() + GetParam());
  const Tree tree = loadTree({robot.urdf, true, robot.joints, robot.lockedJoints, {}});
  const int n = tree.size();
  Oracle oracle(2 * n, [&](const plain::Vector& z) { return moving(robot, z.head(n), z.tail(n)).momentum(); });
  Kinematics kinematics(tree);
  CentroidalMomentum momentum(tree);
  for (int point = 0; point < kPoints; ++point) {
    const Vector z = 3 * Vector::Random(2 * n);
    kinematics.update(&z[0]);
    momentum.update(kinematics, &z[n]);
    Matrix jacobian(6, 2 * n);
    jacobian << momentum.byPosition(), momentum.byVelocity();
    oracle.expectAt(z, momentum.value(), jacobian);
  }
}

TEST_P(AgainstCppAd, InverseDynamicsAndMassMatrixOfARandomTree) {
  const ObjectDescription object = randomScene(false).object;
  const int m = count(object.joints);
  Oracle oracle(3 * m, [&](const plain::Vector& z) {
    const plain::Mechanism mechanism = moving(object, z.head(m), z.segment(m, m), z.tail(m));
    plain::Vector effort(m);
    for (int i = 0; i < m; ++i) effort[i] = mechanism.powerAlong(movingOnly(i, object, z.head(m)), 9.81);
    return effort;
  });
  RigidBodyDynamics dynamics(loadTree({object.urdf, false, kMovableJoints, {}, {}}));
  for (int point = 0; point < kPoints; ++point) {
    const Vector z = 3 * Vector::Random(3 * m), q = z.head(m), v = z.segment(m, m), a = z.tail(m);
    const RigidBodyDynamics::Linearisation slopes = RigidBodyDynamics(dynamics).linearise(q, v, a);
    Matrix jacobian(m, 3 * m);
    jacobian << slopes.byPosition, slopes.byVelocity, dynamics.massMatrix(q);
    oracle.expectAt(z, dynamics.inverseDynamics(q, v, a), jacobian);
  }
}

TEST_P(AgainstCppAd, StepOfARandomObject) {
  const Model model(randomScene(GetParam() == 1), Model::Scope::kMechanisms);
  const int m = model.layout.objectSize;
  const double dt = 0.04 * GetParam();
  Oracle oracle(3 * m, [&](const plain::Vector& z) {
    return stepEffort(model.scene.object, z.head(m), z.segment(m, m), z.tail(m), dt);
  });
  ObjectStep step(model);
  for (int point = 0; point < kPoints; ++point) {
    const Vector z = Vector::Random(3 * m);
    step.update(&z[0], &z[m], &z[2 * m], dt);
    Matrix jacobian(m, 3 * m);
    jacobian << step.byPosition(), step.byVelocity(), step.byNextVelocity();
    oracle.expectAt(z, step.effort(), jacobian);
  }
}

TEST_P(AgainstCppAd, DynamicsAsTheSolverGetsThem) {
  const int g = kGround;
  const std::vector<int> modes[] = {{kOpen, g, g, kOpen, kOpen}, {2, g, g, g, 1}, {g, g, g, g, 2}};
  const std::vector<int>& contacts = modes[GetParam() - 1];
  const auto model = std::make_shared<const Model>(randomScene(false));
  Ocp ocp(model, {});
  ocp.schedule = ModeSchedule::fromPhases(model->scene, {{0.1, contacts}}, 0.05);
  ocp.targets = nominalTargets(*model, ocp.schedule);
  const double dt = ocp.schedule.duration(0);
  Stage stage(ocp.stateSize(), ocp.inputSize());
  Oracle oracle(stage.nextColumn(), [&](const plain::Vector& z) {
    plain::Vector rows = stageRows(*model, contacts, dt, z);
    const int m = model->layout.objectSize;
    for (int i = 0; i < m; ++i) rows.tail(m)[i] /= ObjectStep(*model).impedance(i, dt);  // a constant of our choice
    return rows;
  });
  for (int point = 0; point < kPoints; ++point) {
    Vector z = Vector::Random(stage.nextColumn());
    z.segment(stage.inputColumn(), model->layout.velocity) *= 50.0;  // the wrenches
    ocp.approximate(0, &z[0], &z[stage.inputColumn()], nullptr, stage);
    Vector values(stage.step.size() + stage.equalities.size());
    Matrix jacobian = Matrix::Zero(values.size(), z.size());
    int row = 0;
    for (const SparseRows* list : {&stage.step, &stage.equalities}) {
      for (int i = 0; i < list->size(); ++i, ++row) {
        values[row] = list->value(i);
        for (const Entry& entry : list->row(i)) jacobian(row, entry.column) += entry.value;
      }
    }
    oracle.expectAt(z, values, jacobian);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, AgainstCppAd, testing::Values(1, 2, 3));

}  // namespace
}  // namespace ocs2_locomanip
