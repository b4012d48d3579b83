#include "ocs2_locomanip/model/model.hpp"

#include "ocs2_locomanip/ocp/segment_planner.hpp"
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
      .def_property_readonly("sphere_count", [](const Model& model) { return model.collision.spheres.size(); });
}

}  // namespace ocs2_locomanip
