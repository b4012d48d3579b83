#include <pybind11/native_enum.h>

#include "ocs2_locomanip/control/snapshot.hpp"
#include "ocs2_locomanip/search/forecast.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {

void bindEstimation(py::module_& module) {
  py::class_<SensorReading>(module, "SensorReading",
                            "An IMU's attitude, rate of turn and specific force, and the joints.")
      .def(py::init<double, Eigen::Vector4d, Vector3, Vector3, Vector, Vector, Vector, std::uint32_t>(),
           py::arg("time"), py::arg("orientation"), py::arg("angular_velocity"), py::arg("specific_force"),
           py::arg("joint_positions"), py::arg("joint_velocities"), py::arg("joint_torques"), py::arg("holding"));
  py::class_<Sighting>(module, "Sighting",
                       "An object contact's pose in the root link's frame, when a picture was taken.")
      .def(py::init([](double time, const std::string& contact, const Vector3& position,
                       const Eigen::Vector4d& orientation) {
             Sighting sighting{time, {}, position, orientation};
             sighting.setName(contact);
             return sighting;
           }),
           py::arg("time"), py::arg("contact"), py::arg("position"), py::arg("orientation"));

  py::class_<SightingCounts>(module, "SightingCounts")
      .def(
          "has_seen", [](const SightingCounts& counts, size_t contact) { return counts.contacts.test(contact - 1); },
          py::arg("contact"))
      .def_readonly("used", &SightingCounts::used)
      .def_readonly("wild", &SightingCounts::wild)
      .def_readonly("stale", &SightingCounts::stale)
      .def_readonly("malformed", &SightingCounts::malformed)
      .def_readonly("unknown", &SightingCounts::unknown);
  py::class_<FeltFactors>(module, "FeltFactors")
      .def_readonly("mass", &FeltFactors::mass)
      .def_readonly("spring", &FeltFactors::spring)
      .def_readonly("drag", &FeltFactors::drag);
  py::native_enum<Finding>(module, "Finding", "enum.Enum")
      .value("NONE", Finding::kNone)
      .value("GIVES", Finding::kGives)
      .value("GIVES_THE_OTHER_WAY", Finding::kGivesTheOtherWay)
      .value("DOES_NOT_GIVE", Finding::kDoesNotGive)
      .finalize();
  py::class_<Snapshot>(module, "Snapshot")
      .def_readonly("finding", &Snapshot::finding)
      .def_readonly("belief", &Snapshot::belief)
      .def_readonly("time", &Snapshot::time)
      .def_readonly("status", &Snapshot::status)
      .def_readonly("motion", &Snapshot::motion)
      .def_readonly("declined", &Snapshot::declined)
      .def_readonly("is_ready", &Snapshot::isReady)
      .def_readonly("positions", &Snapshot::positions)
      .def_readonly("torques", &Snapshot::torques)
      .def_readonly("base_velocity", &Snapshot::baseVelocity)
      .def_readonly("contacts", &Snapshot::contacts)
      .def_readonly("forces", &Snapshot::forces)
      .def_readonly("base_force", &Snapshot::baseForce)
      .def_readonly("knows_rest", &Snapshot::knowsRest)
      .def_readonly("rest_positions", &Snapshot::restPositions)
      .def_readonly("placement", &Snapshot::placement)
      .def_readonly("object_positions", &Snapshot::objectPositions)
      .def_readonly("object_velocities", &Snapshot::objectVelocities)
      .def_readonly("felt", &Snapshot::felt)
      .def_readonly("sightings", &Snapshot::sightings)
      .def_readonly("last_sighted", &Snapshot::lastSighted);

  py::class_<Forecast>(module, "Forecast")
      .def_readonly("positions", &Forecast::positions)
      .def_readonly("velocities", &Forecast::velocities)
      .def_readonly("collides_at", &Forecast::collidesAt)
      .def_readonly("runs_into_robot", &Forecast::runsIntoRobot)
      .def_readonly("misses_at", &Forecast::missesAt);
  module.def("forecast", &forecast, py::arg("model"), py::arg("motion"), py::arg("time"), py::arg("positions"),
             py::arg("velocities"), py::call_guard<py::gil_scoped_release>());
}

}  // namespace ocs2_locomanip
