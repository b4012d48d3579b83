#include "ocs2_locomanip/model/model.hpp"

#include "ocs2_locomanip/contact/reach.hpp"
#include "ocs2_locomanip/ocp/segment_planner.hpp"
#include "ocs2_locomanip/search/model_reuse.hpp"
#include "ocs2_locomanip/search/probe.hpp"
#include "ocs2_locomanip/search/route_estimator.hpp"
#include "ocs2_locomanip/search/stance_finder.hpp"
#include "ocs2_locomanip/search/start_settler.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {
namespace {

auto jointRows(const Tree& tree) {
  std::vector<std::tuple<std::string, bool, double, double, double, double>> rows;
  for (const Joint& j : tree.joints) rows.emplace_back(j.name, j.prismatic, j.lower, j.upper, j.maxSpeed, j.maxEffort);
  return rows;
}

void bindProbe(py::module_& module) {
  py::class_<Probe::Part>(module, "Part")
      .def_property_readonly("owner",
                             [](const Probe::Part& part) {
                               return std::array{"robot", "object", "world", "floor"}[static_cast<int>(part.owner)];
                             })
      .def_readonly("link", &Probe::Part::link)
      .def_readonly("centre", &Probe::Part::centre)
      .def_readonly("size", &Probe::Part::size);
  py::class_<Probe::Gap>(module, "Gap")
      .def_readonly("distance", &Probe::Gap::distance)
      .def_readonly("first", &Probe::Gap::first)
      .def_readonly("second", &Probe::Gap::second);
  py::class_<Probe>(module, "Probe")
      .def(py::init<std::shared_ptr<Model>>(), py::arg("model"))
      .def_property_readonly("mass", [](const Probe& probe) { return probe.model().mass; })
      .def_property_readonly("robot_joints", [](const Probe& probe) { return jointRows(probe.model().robot); })
      .def_property_readonly("object_joints", [](const Probe& probe) { return jointRows(probe.model().object); })
      .def_property_readonly("limb_lengths",
                             [](const Probe& probe) {
                               std::vector<double> lengths;
                               for (int limb = 0; limb < probe.model().limbCount(); ++limb)
                                 lengths.push_back(limbLength(probe.model(), limb));
                               return lengths;
                             })
      .def("tip", &Probe::tip, py::arg("state"), py::arg("limb"))
      .def("contact", &Probe::contact, py::arg("state"), py::arg("number"))
      .def("object_jacobian", &Probe::objectJacobian, py::arg("state"), py::arg("number"), py::arg("point"))
      .def("landmarks", &Probe::landmarks, py::arg("state"))
      .def("static_efforts", &Probe::staticEfforts, py::arg("positions"), py::arg("wrenches"))
      .def("object_effort", &Probe::objectEffort, py::arg("positions"), py::arg("speeds"), py::arg("duration"))
      .def("gaps", &Probe::gaps, py::arg("state"), py::arg("contacts"))
      .def("object_gap", &Probe::objectGap, py::arg("state"))
      .def("clearances", &Probe::clearances, py::arg("state"), py::arg("places"), py::arg("range"),
           py::arg("with_object"), py::call_guard<py::gil_scoped_release>())
      .def("surroundings", &Probe::surroundings, py::arg("state"), py::arg("place"), py::arg("range"),
           py::arg("with_object"))
      .def("robot_width", &Probe::robotWidth);
}

}  // namespace

void bindModel(py::module_& module) {
  py::class_<InitialState>(module, "InitialState")
      .def(py::init<Vector6, Vector, Vector, Vector, Vector6, std::vector<int>>(), py::arg("base"), py::arg("joints"),
           py::arg("object_positions"), py::arg("object_velocities"), py::arg("momentum"), py::arg("contacts"))
      .def_readonly("contacts", &InitialState::contacts);

  py::class_<Scene>(module, "Scene")
      .def_static("from_json", &sceneFromJson, py::arg("text"))
      .def("to_json", &sceneToJson)
      .def_readonly("initial", &Scene::initial)
      .def_readwrite("package_dirs", &Scene::packageDirs);

  py::class_<Model, std::shared_ptr<Model>>(module, "Model")
      .def(py::init([](const Scene& scene, std::optional<const Model*> sameRobot, double clearance) {
             const py::gil_scoped_release unlocked;
             auto model = sameRobot ? modelWithRobotOf(**sameRobot, scene) : std::make_shared<Model>(scene);
             model->collision.clearance = clearance;
             return model;
           }),
           py::arg("scene"), py::arg("same_robot") = py::none(), py::arg("clearance") = 0.0)
      .def_property_readonly("scene", [](const Model& model) { return model.scene; })
      .def(
          "settle_start",
          [](Model& model, const InitialState& estimate) {
            const SettledStart settled = settleStart(model, estimate);
            if (settled.failure.empty()) model.scene.initial = settled.state;
            return settled.failure;
          },
          py::arg("estimate"), py::call_guard<py::gil_scoped_release>(),
          "Makes the nearest consistent state the scene's initial one, or says why it cannot. Call it first.")
      .def_property_readonly("initial_state",
                             [](const Model& model) {
                               const auto& initial = model.scene.initial;
                               return initial ? stateVector(model, *initial) : model.nominalState;
                             })
      .def_readonly("nominal_state", &Model::nominalState)
      .def_property_readonly("object_limits",
                             [](const Model& model) {
                               std::vector<std::pair<double, double>> limits;
                               for (const Joint& joint : model.object.joints)
                                 limits.emplace_back(joint.lower, joint.upper);
                               return limits;
                             })
      .def_property_readonly("reference_indices", [](const Model& model) { return referenceIndices(model.layout); })
      .def_property_readonly("segment_duration", [](const Model& model) { return segmentDuration(model.scene.gait); })
      .def(
          "survey_reach",
          [](const Model& model, const Vector& state, const std::optional<Vector>& direction) {
            std::vector<std::tuple<int, int, bool, bool, bool>> rows;
            for (const Reach& r : surveyReach(model, state, direction.value_or(Vector())))
              rows.emplace_back(r.limb, r.contact, r.isNear, r.isFaced, r.helps);
            return rows;
          },
          py::arg("state"), py::arg("direction") = py::none(),
          "Per limb and contact: limb, contact, is near, is faced, helps.");

  bindProbe(module);

  py::class_<StanceFinder>(module, "StanceFinder")
      .def(py::init<std::shared_ptr<Model>>(), py::arg("model"))
      .def("serves", &StanceFinder::serves, py::arg("stance"), py::arg("state"), py::arg("wanted"))
      .def("find", &StanceFinder::find, py::arg("state"), py::arg("wanted"), py::call_guard<py::gil_scoped_release>());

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
      .def("approach", &RouteEstimator::approach, py::arg("state"), py::arg("place"), py::arg("look_ahead"),
           py::call_guard<py::gil_scoped_release>())
      .def("estimate", &RouteEstimator::estimate, py::arg("state"), py::arg("is_held"), py::arg("look_ahead"),
           py::call_guard<py::gil_scoped_release>());
}

}  // namespace ocs2_locomanip
