#include <pybind11/native_enum.h>

#include "ocs2_locomanip/link/console.hpp"
#include "ocs2_locomanip/link/control_thread.hpp"
#include "ocs2_locomanip/link/dds_link.hpp"
#include "ocs2_locomanip/link/udp_robot.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {
namespace {

void bindAttendant(py::module_& module) {
  py::class_<Link>(module, "Link")
      .def("show_plan", &Link::showPlan, py::arg("motion"))
      .def("show_placement", &Link::showPlacement, py::arg("placement"))
      .def("punctuality", &Link::punctuality, py::return_value_policy::reference_internal);
  module.def(
      "connect_dds",
      [](const Scene& scene, const std::string& interface, const std::string& robotJson, std::optional<int> domain,
         const std::map<std::string, std::string>& topics,
         double patience) { return connectDds(scene, {interface, robotJson, domain, topics, patience}); },
      py::arg("scene"), py::arg("unitree_interface"), py::arg("robot_json"), py::arg("domain"), py::arg("topics"),
      py::arg("patience"));
  py::native_enum<Phase>(module, "Phase", "enum.Enum")
      .value("CHECKING", Phase::kChecking)
      .value("READY", Phase::kReady)
      .value("RELEASING", Phase::kReleasing)
      .value("GETTING_UP", Phase::kGettingUp)
      .value("WORKING", Phase::kWorking)
      .value("STOPPED", Phase::kStopped)
      .value("LYING_DOWN", Phase::kLyingDown)
      .value("LIMP", Phase::kLimp)
      .value("OVER", Phase::kOver)
      .finalize();
  py::class_<Attendant, RobotInterface>(module, "Attendant")
      .def(py::init([](const Scene& scene, Controller& controller, Link& link, bool go, bool dryRun) {
             return std::make_unique<Attendant>(scene, controller, link, AttendantOptions{go, dryRun});
           }),
           py::arg("scene"), py::arg("controller"), py::arg("link"), py::arg("go"), py::arg("dry_run"),
           py::keep_alive<1, 3>(), py::keep_alive<1, 4>())
      .def("leave", &Attendant::leave)
      .def("phase", &Attendant::phase)
      .def("has_passed", &Attendant::hasPassed)
      .def("failure", &Attendant::failure);
  py::class_<Console>(module, "Console")
      .def(py::init<const Attendant&, Link&>(), py::arg("attendant"), py::arg("link"), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("close", &Console::close, py::call_guard<py::gil_scoped_release>());
}

}  // namespace

void bindLink(py::module_& module) {
  py::class_<Punctuality>(module, "Punctuality")
      .def("latency", &Punctuality::latency, py::arg("share"))
      .def("answered_states", &Punctuality::answeredStates)
      .def("missed_periods", &Punctuality::missedPeriods)
      .def("summary", &Punctuality::summary);
  py::class_<RobotInterface>(module, "RobotInterface");
  bindAttendant(module);
  py::class_<UdpRobot, RobotInterface>(module, "UdpRobot")
      .def(py::init<const Scene&, int, const std::string&>(), py::arg("scene"), py::arg("port"), py::arg("address"))
      .def("port", &UdpRobot::port)
      .def("punctuality", &UdpRobot::punctuality, py::return_value_policy::reference_internal);
  py::class_<ControlThread>(module, "ControlThread")
      .def(py::init<Controller&, RobotInterface&>(), py::arg("controller"), py::arg("robot"), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("close", &ControlThread::close, py::call_guard<py::gil_scoped_release>())
      .def("silence", &ControlThread::silence)
      .def("refusal", &ControlThread::refusal)
      .def("is_real_time", &ControlThread::isRealTime);
}

}  // namespace ocs2_locomanip
