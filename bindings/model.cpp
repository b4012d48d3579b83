#include "ocs2_locomanip/model/model.hpp"

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/ocp/segment_planner.hpp"
#include "ocs2_locomanip/search/route_estimator.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {

void bindModel(py::module_& module) {
  py::class_<Scene>(module, "Scene")
      .def_static("from_json", &sceneFromJson, py::arg("text"))
      .def("to_json", &sceneToJson)
      .def_readwrite("package_dirs", &Scene::packageDirs);

  py::class_<Model, std::shared_ptr<Model>>(module, "Model")
      .def(py::init<Scene>(), py::arg("scene"), py::call_guard<py::gil_scoped_release>())
      .def_readonly("nominal_state", &Model::nominalState)
      .def_property_readonly("reference_indices", [](const Model& model) { return referenceIndices(model.layout); })
      .def_property_readonly("segment_duration", [](const Model& model) { return segmentDuration(model.scene.gait); })
      .def(
          "survey_reach",
          [](const Model& model, const Vector& state) {
            std::vector<std::tuple<int, int, bool, bool, bool>> rows;
            for (const Reach& r : surveyReach(model, state))
              rows.emplace_back(r.limb, r.contact, r.isNear, r.isFaced, r.helps);
            return rows;
          },
          py::arg("state"), "Per limb and contact: limb, contact, is near, is faced, helps.");

  py::class_<Route>(module, "Route")
      .def_readonly("length", &Route::length)
      .def_readonly("blockage", &Route::blockage)
      .def_readonly("object_positions", &Route::objectPositions)
      .def_property_readonly("waypoint",
                             [](const Route& route) { return std::pair(route.waypoint.x(), route.waypoint.y()); });
  py::class_<RouteEstimator>(module, "RouteEstimator")
      .def(py::init<std::shared_ptr<Model>>(), py::arg("model"))
      .def("clears_the_way", &RouteEstimator::clearsTheWay, py::arg("object_positions"),
           py::call_guard<py::gil_scoped_release>())
      .def("estimate", &RouteEstimator::estimate, py::arg("state"), py::arg("is_held"), py::arg("look_ahead"),
           py::call_guard<py::gil_scoped_release>());
}

}  // namespace ocs2_locomanip
