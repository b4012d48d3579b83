#include "ocs2_locomanip/check/check.hpp"
#include "ocs2_locomanip/check/derived_motion.hpp"
#include "ocs2_locomanip/plan/plan_file.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {
namespace {

using Unlocked = py::call_guard<py::gil_scoped_release>;

void bindMotion(py::module_& module) {
  py::class_<Motion>(module, "Motion")
      .def(py::init<Vector, Matrix, Matrix, Matrix, Matrix, Matrix, IntMatrix, Matrix>(), py::arg("time"),
           py::arg("momentum"), py::arg("base"), py::arg("joints"), py::arg("object_positions"),
           py::arg("object_velocities"), py::arg("contacts"), py::arg("wrenches"))
      .def_readonly("time", &Motion::time)
      .def_readonly("momentum", &Motion::momentum)
      .def_readonly("base", &Motion::base)
      .def_readonly("joints", &Motion::joints)
      .def_readonly("object_positions", &Motion::objectPositions)
      .def_readonly("object_velocities", &Motion::objectVelocities)
      .def_readonly("contacts", &Motion::contacts)
      .def_readonly("wrenches", &Motion::wrenches);
  module.def("validate_motion", &validateMotion, py::arg("scene"), py::arg("motion"));

  py::class_<LinkTrajectories>(module, "LinkTrajectories")
      .def_readonly("links", &LinkTrajectories::links)
      .def_readonly("poses", &LinkTrajectories::poses);
  py::class_<DerivedMotion>(module, "DerivedMotion")
      .def_readonly("joint_names", &DerivedMotion::jointNames)
      .def_readonly("joint_positions", &DerivedMotion::jointPositions)
      .def_readonly("robot", &DerivedMotion::robot)
      .def_readonly("object", &DerivedMotion::object)
      .def_readonly("world", &DerivedMotion::world)
      .def_readonly("object_resistance", &DerivedMotion::objectResistance);
  module.def("derive_motion", &deriveMotion, py::arg("scene"), py::arg("motion"), Unlocked());
}

void bindPlanFile(py::module_& module) {
  py::class_<Plan>(module, "Plan")
      .def(py::init<Scene, Motion>(), py::arg("scene"), py::arg("motion"))
      .def_readonly("scene", &Plan::scene)
      .def_readonly("motion", &Plan::motion);
  py::class_<PlanFile>(module, "PlanFile")
      .def(py::init<Plan, std::string>(), py::arg("plan"), py::arg("info"))
      .def_static("from_json", &planFromJson, py::arg("text"), Unlocked())
      .def("to_json", &planToJson, Unlocked())
      .def_readonly("plan", &PlanFile::plan)
      .def_readonly("info", &PlanFile::info);
}

void bindCheck(py::module_& module) {
  py::class_<CheckResult>(module, "CheckResult")
      .def_readonly("name", &CheckResult::name)
      .def_readonly("unit", &CheckResult::unit)
      .def_readonly("limit", &CheckResult::limit)
      .def_readonly("value", &CheckResult::value)
      .def_readonly("time", &CheckResult::time)
      .def_readonly("where", &CheckResult::where)
      .def_property_readonly("passed", &CheckResult::passed);
  py::class_<Checker>(module, "Checker")
      .def(py::init([](const Scene& scene, std::optional<const Checker*> sameRobot) {
             const py::gil_scoped_release unlocked;
             return std::make_unique<Checker>(scene, sameRobot.value_or(nullptr));
           }),
           py::arg("scene"), py::arg("same_robot") = py::none())
      .def(
          "check",
          [](const Checker& checker, const Motion& motion, std::optional<double> graze) {
            return checker.check(motion, graze.value_or(kInfinity));
          },
          py::arg("motion"), py::arg("graze") = py::none(), Unlocked())
      .def("start_problem", &Checker::startProblem, py::arg("graze"), Unlocked());
}

}  // namespace

void bindPlan(py::module_& module) {
  bindMotion(module);
  bindPlanFile(module);
  bindCheck(module);
}

}  // namespace ocs2_locomanip
