#include <pybind11/native_enum.h>
#include <pybind11/stl/filesystem.h>

#include "ocs2_locomanip/control/controller.hpp"
#include "ocs2_locomanip/control/manoeuvres.hpp"
#include "ocs2_locomanip/control/motion_library.hpp"
#include "ocs2_locomanip/model/hull.hpp"
#include "rooms.hpp"

namespace ocs2_locomanip {
namespace {

using Released = py::call_guard<py::gil_scoped_release>;
constexpr auto kCopy = py::return_value_policy::copy;

// What the simulator builds its bodies from.
void bindBodies(py::module_& module) {
  py::class_<Pose>(module, "Pose")
      .def(py::init<Matrix3, Vector3>(), py::arg("rotation"), py::arg("position"))
      .def_readonly("rotation", &Pose::rotation)
      .def_readonly("position", &Pose::position);
  py::class_<Frame>(module, "Frame").def_readonly("joint", &Frame::joint).def_readonly("placement", &Frame::placement);
  py::class_<Joint>(module, "Joint")
      .def_readonly("parent", &Joint::parent)
      .def_readonly("placement", &Joint::placement)
      .def_readonly("axis", &Joint::axis)
      .def_readonly("prismatic", &Joint::prismatic)
      .def_readonly("lower", &Joint::lower)
      .def_readonly("upper", &Joint::upper)
      .def_readonly("max_speed", &Joint::maxSpeed)
      .def_readonly("max_effort", &Joint::maxEffort)
      .def_readonly("mass", &Joint::mass)
      .def_readonly("centre_of_mass", &Joint::centreOfMass)
      .def_readonly("inertia", &Joint::inertia);
  py::native_enum<Shape::Kind>(module, "ShapeKind", "enum.Enum")
      .value("BOX", Shape::Kind::kBox)
      .value("CYLINDER", Shape::Kind::kCylinder)
      .value("SPHERE", Shape::Kind::kSphere)
      .value("OTHER", Shape::Kind::kOther)
      .finalize();
  py::class_<Shape>(module, "Shape")
      .def_readonly("frame", &Shape::frame)
      .def_readonly("kind", &Shape::kind)
      .def_readonly("half_size", &Shape::halfSize)
      .def("hull_vertices", &hullVertices);
  py::class_<Tree>(module, "Tree")
      .def_readonly("joints", &Tree::joints)
      .def_readonly("links", &Tree::links)
      .def_readonly("shapes", &Tree::shapes);
  py::reinterpret_borrow<py::class_<Model, std::shared_ptr<Model>>>(module.attr("Model"))
      .def_readonly("robot", &Model::robot)
      .def_readonly("object", &Model::object)
      .def_readonly("world", &Model::world)
      .def_readonly("tips", &Model::tips)
      .def_readonly("contact_frames", &Model::contactFrames)
      .def_readonly("friction_points", &Model::frictionPoints);
}

void bindRobotIo(py::module_& module) {
  py::class_<RobotState>(module, "RobotState", "The state estimator's output, in SI units and world axes.")
      .def(py::init<double, Vector3, Eigen::Vector4d, Vector3, Vector3, Vector, Vector, Vector, std::uint32_t>(),
           py::arg("time"), py::arg("base_position"), py::arg("base_orientation"), py::arg("base_linear_velocity"),
           py::arg("base_angular_velocity"), py::arg("joint_positions"), py::arg("joint_velocities"),
           py::arg("object_positions"), py::arg("holding"))
      .def_readwrite("time", &RobotState::time)
      .def_readwrite("base_position", &RobotState::basePosition)
      .def_readwrite("base_orientation", &RobotState::baseOrientation)
      .def_readwrite("base_linear_velocity", &RobotState::baseLinearVelocity)
      .def_readwrite("base_angular_velocity", &RobotState::baseAngularVelocity)
      .def_readwrite("joint_positions", &RobotState::jointPositions)
      .def_readwrite("joint_velocities", &RobotState::jointVelocities)
      .def_readwrite("object_positions", &RobotState::objectPositions)
      .def_readwrite("holding", &RobotState::holding);
  py::class_<JointCommand>(module, "JointCommand", "torque + stiffness (position - q) + damping (velocity - v)")
      .def(py::init<Vector, Vector, Vector, Vector, Vector, std::uint32_t>(), py::arg("torque"), py::arg("position"),
           py::arg("velocity"), py::arg("stiffness"), py::arg("damping"), py::arg("grasp"))
      .def_readonly("torque", &JointCommand::torque)
      .def_readonly("position", &JointCommand::position)
      .def_readonly("velocity", &JointCommand::velocity)
      .def_readonly("stiffness", &JointCommand::stiffness)
      .def_readonly("damping", &JointCommand::damping)
      .def_readonly("grasp", &JointCommand::grasp);
  py::native_enum<ControlMode>(module, "ControlMode", "enum.Enum")
      .value("WAITING", ControlMode::kWaiting)
      .value("STANDING", ControlMode::kStanding)
      .value("TRACKING", ControlMode::kTracking)
      .value("FINISHED", ControlMode::kFinished)
      .value("HOLDING", ControlMode::kHolding)
      .value("DAMPING", ControlMode::kDamping)
      .value("GAVE_UP", ControlMode::kGaveUp)
      .finalize();
  py::native_enum<Fault>(module, "Fault", "enum.Enum")
      .value("NONE", Fault::kNone)
      .value("CONTACT_LOST", Fault::kContactLost)
      .value("OBJECT_STRAYED", Fault::kObjectStrayed)
      .value("ROBOT_STRAYED", Fault::kRobotStrayed)
      .value("MPC_LATE", Fault::kMpcLate)
      .value("QP_FAILED", Fault::kQpFailed)
      .value("STATE_LOST", Fault::kStateLost)
      .value("FALLEN", Fault::kFallen)
      .finalize();
  module.def("describe", py::overload_cast<Fault>(&describe), py::arg("fault"));
  py::class_<ControlStatus>(module, "ControlStatus")
      .def_readonly("mode", &ControlStatus::mode)
      .def_readonly("fault", &ControlStatus::fault)
      .def_readonly("plan_time", &ControlStatus::planTime)
      .def_readonly("rejected_states", &ControlStatus::rejectedStates)
      .def_readonly("failed_qps", &ControlStatus::failedQps)
      .def_readonly("failed_mpc_solves", &ControlStatus::failedMpcSolves);
}

void bindController(py::module_& module) {
  py::class_<TrackingGrid>(module, "TrackingGrid").def_readwrite("growth", &TrackingGrid::growth);
  py::class_<ControllerSettings>(module, "ControllerSettings")
      .def(py::init())
      .def_readwrite("solver", &ControllerSettings::solver)
      .def_readwrite("grid", &ControllerSettings::grid)
      .def_readwrite("threaded", &ControllerSettings::threaded)
      .def_readwrite("use_mpc", &ControllerSettings::useMpc)
      .def_readwrite("track_forces", &ControllerSettings::trackForces)
      .def_readwrite("detect_contacts", &ControllerSettings::detectContacts)
      .def_readwrite("observe_forces", &ControllerSettings::observeForces)
      .def_readwrite("follow_object", &ControllerSettings::followObject)
      .def_readwrite("may_step", &ControllerSettings::mayStep)
      .def_readwrite("doubtful_joint", &ControllerSettings::doubtfulJoint)
      .def_readwrite("supervised", &ControllerSettings::supervised)
      .def_readwrite("real_time", &ControllerSettings::realTime);
  py::class_<ControlTimings>(module, "ControlTimings")
      .def_readonly("mpc_median", &ControlTimings::mpcMedian)
      .def_readonly("mpc_p99", &ControlTimings::mpcP99)
      .def_readonly("wbc_median", &ControlTimings::wbcMedian)
      .def_readonly("wbc_p99", &ControlTimings::wbcP99);
  module.attr("CONTROL_PERIOD") = Controller::kPeriod;
  py::class_<Controller>(module, "Controller")
      .def(py::init<const Scene&, const ControllerSettings&>(), py::arg("scene"), py::arg("settings"))
      .def("follow", &Controller::follow, py::arg("plan"), py::arg("state"), py::arg("placement"), Released())
      .def("walk_to", &Controller::walkTo, py::arg("pose"), py::arg("state"), Released())
      .def("execute", &Controller::execute, py::arg("plan"), Released())
      .def("splice", &Controller::splice, py::arg("plan"), py::arg("plan_time"), Released())
      .def("stop", &Controller::stop)
      .def("believe", &Controller::believe, py::arg("scene"), py::arg("placement"), py::arg("positions"), Released())
      .def("pause", &Controller::pause)
      .def("conclude", &Controller::conclude, py::arg("is_done"))
      .def("snapshot", &Controller::snapshot, kCopy)
      .def("sense", &Controller::sense, py::arg("reading"), kCopy, Released())
      .def("estimate", &Controller::estimate, kCopy)
      .def("see", &Controller::see, py::arg("sighting"))
      .def("is_ready", &Controller::isReady)
      .def("update", &Controller::update, py::arg("state"), kCopy, Released())
      .def("update_without_state", &Controller::updateWithoutState, kCopy)
      .def("status", &Controller::status, kCopy)
      .def("tip_position", &Controller::tipPosition, py::arg("limb"))
      .def("timings", &Controller::timings);

  py::class_<MotionLibrary>(module, "MotionLibrary")
      .def(py::init<std::filesystem::path>(), py::arg("folder"))
      .def("names", &MotionLibrary::names)
      .def("file", &MotionLibrary::file, py::arg("name"));
  module.def("key_frame", &keyFrame, py::arg("scene"), py::arg("contact"));
  module.def("align", &align, py::arg("scene"), py::arg("contact"), py::arg("measured"));
  module.def("probe", &probe, py::arg("plan"), py::arg("travel"), Released());
}

}  // namespace

void bindControl(py::module_& module) {
  bindBodies(module);
  bindRobotIo(module);
  bindEstimation(module);
  bindController(module);
  bindLink(module);
}

}  // namespace ocs2_locomanip
