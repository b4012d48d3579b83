#include "ocs2_locomanip/ocp/refiner.hpp"
#include "ocs2_locomanip/ocs2/upstream_solver.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {

void bindOcp(py::module_& module) {
  using Unlocked = py::call_guard<py::gil_scoped_release>;

  module.def("has_ocs2", &hasOcs2);

  py::class_<SolveReport>(module, "SolveReport")
      .def_readonly("iterations", &SolveReport::iterations)
      .def_property_readonly("converged",
                             [](const SolveReport& report) { return report.status == SolveStatus::kConverged; })
      .def_readonly("cost", &SolveReport::cost)
      .def_readonly("infeasibility", &SolveReport::infeasibility)
      .def_property_readonly("violation", [](const SolveReport& report) { return report.violation.amount; })
      .def_property_readonly("violated", [](const SolveReport& report) { return report.violation.name; })
      .def_readonly("model_seconds", &SolveReport::modelSeconds)
      .def_readonly("qp_seconds", &SolveReport::qpSeconds);

  py::class_<Segment>(module, "Segment")
      .def_readonly("failure", &Segment::failure)
      .def_readonly("cost", &Segment::cost)
      .def_readonly("report", &Segment::report)
      .def_readonly("seconds", &Segment::seconds)
      .def_readonly("times", &Segment::times)
      .def_property_readonly("states",
                             [](const Segment& segment) -> const Matrix& { return segment.trajectory.states; })
      .def_property_readonly("inputs",
                             [](const Segment& segment) -> const Matrix& { return segment.trajectory.inputs; });

  py::class_<SegmentRequest>(module, "SegmentRequest")
      .def(py::init([](Vector state, ContactState contacts, int limb, int contact, bool walk, Vector reference,
                       const Vector3& bias) {
             return SegmentRequest{
                 std::move(state), std::move(contacts), {limb, contact, walk}, std::move(reference), bias};
           }),
           py::arg("state"), py::arg("contacts"), py::arg("limb"), py::arg("contact"), py::arg("walk"),
           py::arg("reference"), py::arg("bias") = Vector3::Zero().eval())
      .def_readonly("state", &SegmentRequest::state)
      .def_readonly("contacts", &SegmentRequest::contacts)
      .def_property_readonly("limb", [](const SegmentRequest& request) { return request.action.limb; })
      .def_property_readonly("contact", [](const SegmentRequest& request) { return request.action.contact; })
      .def_property_readonly("walk", [](const SegmentRequest& request) { return request.action.walk; })
      .def_readonly("reference", &SegmentRequest::reference)
      .def_readonly("bias", &SegmentRequest::bias);

  py::class_<SegmentPlanner>(module, "SegmentPlanner")
      .def(py::init<std::shared_ptr<Model>, const std::string&>(), py::arg("model"), py::arg("solver"))
      .def("solve", &SegmentPlanner::solve, py::arg("request"), Unlocked());

  py::class_<Pace>(module, "Pace")
      .def(py::init<double, double, double>(), py::arg("speed"), py::arg("turn_speed"), py::arg("object_share"));

  py::class_<Refinement>(module, "Refinement")
      .def_readonly("motion", &Refinement::motion)
      .def_readonly("report", &Refinement::report);

  py::class_<Refiner>(module, "Refiner")
      .def(py::init<std::shared_ptr<Model>, const std::string&, int>(), py::arg("model"), py::arg("solver"),
           py::arg("threads"))
      .def("refine", &Refiner::refine, py::arg("segments"), py::arg("max_iterations"), py::arg("pace") = py::none(),
           Unlocked())
      .def("resume", &Refiner::resume, py::arg("motion"), py::arg("knot"), py::arg("start"), py::arg("max_iterations"),
           Unlocked())
      .def("cancel", &Refiner::cancel);
}

}  // namespace ocs2_locomanip
