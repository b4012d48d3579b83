#pragma once

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/link/inspector.hpp"

namespace ocs2_locomanip {

/// Gets a robot up and lays it down on its drives alone, from wherever it is. Nothing allocates after construction.
class PostureMover {
 public:
  PostureMover(const Model& model, const Crouch& crouch, Inspector& inspector);

  /// Draws the limbs in and rises. Then it leans to the left and to the front, which shows whether each leg and the
  /// IMU are where the model has them: no reading of a symmetric robot at rest can.
  void getUp(const SensorReading& reading);
  /// `torque` is that of the last command, and fades. Arms go back to where they were before `getUp`.
  void lieDown(const SensorReading& reading, const Vector& torque);
  /// Stays as it is.
  void freeze();
  /// Lets the stiffness fade over that many seconds, and then only damps.
  void relax(double seconds);

  void advance(const SensorReading& reading, double dt);
  bool isDone() const { return stage_ == Stage::kDone; }
  const JointCommand& command() const { return command_; }
  /// What the last lean showed to be wrong, or null.
  const char* finding() const { return finding_; }

 private:
  enum class Stage { kDrawIn, kRise, kLeanLeft, kLeanForward, kSettle, kSink, kRelax, kDone };

  void takeHold(const SensorReading& reading);
  void begin(Stage stage, double seconds, double depth);
  void goOn(const SensorReading& reading);
  void lean(const SensorReading& reading, double share, double dt);

  const Crouch& crouch_;
  Inspector& inspector_;
  Vector strength_;
  double leanDepth_;
  JointCommand command_;

  // Through a stage, the depth of the crouch and the joints' offsets from it go from one value to another.
  Stage stage_ = Stage::kDone;
  double elapsed_ = 0.0, duration_ = 0.0, fromDepth_ = 0.0, toDepth_ = 0.0;
  Vector fromOffsets_, toOffsets_, fromTorque_, parked_, before_;

  Vector levelSoles_, soles_;
  Eigen::Quaterniond levelImu_;
  Vector3 turned_ = Vector3::Zero();  ///< by the gyroscope, since the lean began
  bool isJudged_ = false;
  const char* finding_ = nullptr;
};

}  // namespace ocs2_locomanip
