#include "toy_scene.hpp"

#include <sstream>

namespace ocs2_locomanip {
namespace {

std::string box(const std::string& centre, const std::string& size) {
  return "<collision><origin xyz='" + centre + "'/><geometry><box size='" + size + "'/></geometry></collision>";
}

class UrdfWriter {
 public:
  UrdfWriter& root(const std::string& name, double mass, const std::string& shapes) {
    text_ << "<link name='" << name << "'>" << shapes << "<inertial><origin xyz='0.01 0.005 -0.02' rpy='0.1 0.2 0.3'/>"
          << "<mass value='" << mass << "'/><inertia ixx='" << 0.02 * mass << "' iyy='" << 0.03 * mass << "' izz='"
          << 0.04 * mass << "' ixy='0' ixz='0' iyz='0'/></inertial></link>";
    return *this;
  }

  /// A link, and a joint of the same name.
  UrdfWriter& child(const std::string& name, const std::string& parent, const std::string& type,
                    const std::string& origin, const std::string& axis, double mass, const std::string& shapes = "",
                    double lower = -3.0, double upper = 3.0) {
    text_ << "<joint name='" << name << "' type='" << type << "'><parent link='" << parent << "'/><child link='" << name
          << "'/><origin xyz='" << origin << "'/><axis xyz='" << axis << "'/><limit lower='" << lower << "' upper='"
          << upper << "' effort='50' velocity='8'/></joint>";
    return root(name, mass, shapes);
  }

  std::string text() const { return "<robot name='toy'>" + text_.str() + "</robot>"; }

 private:
  std::ostringstream text_;
};

RobotDescription toyRobot() {
  RobotDescription robot;
  UrdfWriter urdf;
  urdf.root("trunk", 15, box("0 0 0", "0.6 0.2 0.1"));
  int leg = 0;
  for (const char* hip : {"0.25 0.17 0", "0.25 -0.17 0", "-0.25 0.17 0", "-0.25 -0.17 0"}) {
    const std::string name = "leg" + std::to_string(leg++);
    const std::string rod = box("0 0 -0.12", "0.03 0.03 0.24");
    urdf.child(name + "a", "trunk", "revolute", hip, "1 0 0", 0.8)
        .child(name + "b", name + "a", "revolute", "0 0 0", "0 1 0", 1.0, rod)
        .child(name + "c", name + "b", "revolute", "0 0 -0.25", "0 1 0", 0.3, rod)
        .child(name, name + "c", "fixed", "0 0 -0.25", "0 0 1", 0.05);
    robot.joints.insert(robot.joints.end(), {name + "a", name + "b", name + "c"});
    robot.limbs.push_back({name, name, true, false, 0.02, -Vector3::UnitZ(), Vector3::UnitX()});
  }
  const std::string rod = box("0.15 0 0", "0.3 0.03 0.03");
  urdf.child("arm0", "trunk", "continuous", "0.2 0 0.15", "0 0 1", 0.5)
      .child("arm1", "arm0", "revolute", "0 0 0.05", "0 1 0", 0.8, rod)
      .child("arm2", "arm1", "revolute", "0.3 0 0", "0 1 0", 0.6, rod)
      .child("arm3", "arm2", "revolute", "0.3 0 0", "1 0 0", 0.2)
      .child("arm4", "arm3", "revolute", "0 0 0", "0 0.8 0.6", 0.2)
      .child("arm5", "arm4", "revolute", "0.05 0 0", "1 0 0", 0.2)
      .child("finger", "arm5", "prismatic", "0.03 0 0", "1 0 0", 0.1)
      .child("tool", "finger", "fixed", "0.05 0 0", "0 0 1", 0.05);
  for (int i = 0; i < 6; ++i) robot.joints.push_back("arm" + std::to_string(i));
  robot.lockedJoints["finger"] = 0.02;
  robot.limbs.push_back({"arm", "tool", false, true, 0.01, Vector3::UnitX(), Vector3::UnitY()});
  robot.urdf = urdf.text();
  robot.standing.resize(18);
  robot.standing << Vector3(0.0, 0.7, -1.4).replicate(4, 1), 0.0, -1.4, 1.9, 0.0, -0.6, 0.0;
  return robot;
}

ObjectDescription toyObject() {
  // A cylinder near the wall, as a door's handle is.
  const std::string knob =
      "<collision><origin xyz='0.04 -0.78 0.3'/><geometry><cylinder radius='0.02' "
      "length='0.1'/></geometry></collision>";
  ObjectDescription object;
  object.urdf =
      UrdfWriter()
          .root("world", 0, "")
          .child("carriage", "world", "prismatic", "0.9 0.4 0.6", "1 0 0", 3, "", -0.5, 0.5)
          .child("leaf", "carriage", "revolute", "0 0 0", "0 0 1", 5, box("0 -0.4 0", "0.04 0.8 1") + knob, 0, 1.5)
          .text();
  object.joints = {{"carriage", 0.0, 0.3, 400, 20, {0.0, 30.0, 0.0, 0.0, 20.0, 2.0, 5.0}},
                   {"leaf", 0.0, 0.5, 400, 20, {0.0, 0.0, 3.0, 15.0, 2.0, 0.0, 0.0}}};
  object.groundFriction = {{"leaf", Vector3(0.0, -0.7, -0.5), 1.0, 3.0}};
  const Vector3 front = -Vector3::UnitX(), across = Vector3::UnitY();
  object.contacts = {{"handle", "leaf", true, Vector3(-0.1, -0.55, 0.1), front, across, Vector2::Zero()},
                     {"face", "leaf", false, Vector3(-0.02, -0.4, 0.0), front, across, Vector2(0.35, 0.45)},
                     {"button", "leaf", false, Vector3(-0.02, -0.3, 0.2), front, across, Vector2::Zero()}};
  return object;
}

}  // namespace

Scene toyScene() {
  Scene scene;
  scene.name = "custom";
  scene.robot = toyRobot();
  scene.gait = {"trot", {{0.3, {0, 3}}, {0.3, {1, 2}}}, 0.06};
  scene.object = toyObject();
  scene.worldUrdf =
      UrdfWriter().root("world", 0, box("0 0.9 0.5", "3 0.1 1") + box("1.0 -0.64 0.5", "0.1 0.4 1")).text();
  return scene;
}

}  // namespace ocs2_locomanip
