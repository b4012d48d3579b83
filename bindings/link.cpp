#include "ocs2_locomanip/link/control_thread.hpp"
#include "ocs2_locomanip/link/udp_robot.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {

void bindLink(py::module_& module) {
  py::class_<Punctuality>(module, "Punctuality")
      .def("latency", &Punctuality::latency, py::arg("share"))
      .def("answered_states", &Punctuality::answeredStates)
      .def("missed_periods", &Punctuality::missedPeriods)
      .def("summary", &Punctuality::summary);
  py::class_<UdpRobot>(module, "UdpRobot")
      .def(py::init<const Scene&, int, const std::string&>(), py::arg("scene"), py::arg("port"), py::arg("address"))
      .def("port", &UdpRobot::port)
      .def("punctuality", &UdpRobot::punctuality, py::return_value_policy::reference_internal);
  py::class_<ControlThread>(module, "ControlThread")
      .def(py::init<Controller&, UdpRobot&>(), py::arg("controller"), py::arg("robot"), py::keep_alive<1, 2>(),
           py::keep_alive<1, 3>())
      .def("close", &ControlThread::close, py::call_guard<py::gil_scoped_release>())
      .def("silence", &ControlThread::silence)
      .def("refusal", &ControlThread::refusal)
      .def("is_real_time", &ControlThread::isRealTime);
}

}  // namespace ocs2_locomanip
