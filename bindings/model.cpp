#include "ocs2_locomanip/model/scene.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {

void bindModel(py::module_& module) {
  py::class_<Scene>(module, "Scene")
      .def_static("from_json", &sceneFromJson, py::arg("text"))
      .def("to_json", &sceneToJson)
      .def_readwrite("package_dirs", &Scene::packageDirs);
}

}  // namespace ocs2_locomanip
