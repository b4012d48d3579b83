#pragma once

#include <string>

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/link/punctuality.hpp"
#include "ocs2_locomanip/plan/plan.hpp"

namespace ocs2_locomanip {

/// What an operator asks for. Of two at once, the later in this list counts.
enum class Request { kNone, kGo, kStop, kDamp };

/// The transport to a robot that an Attendant looks after. The first five calls come from the control thread.
class Link {
 public:
  /// Whether the robot's own controller has the motors.
  enum class Vendor { kUnknown, kInCharge, kAbsent };
  /// Of the joints that the robot's file locks, which no JointCommand names.
  struct LockedJoints {
    bool haveArrived = true;
    double lag = 0.0;  ///< rad, of the one that is furthest from its target
  };

  virtual ~Link() = default;

  /// As RobotInterface::receive. A state comes with the reading that it was made from.
  virtual void receive(Inbox& inbox, double timeout) = 0;
  virtual void send(const JointCommand& command) = 0;
  /// For those who watch. `activity` is a literal, and `estimate` null while the controller has none.
  virtual void show(const char* activity, Fault fault, const RobotState* estimate) = 0;
  virtual void releaseVendor() = 0;
  /// Moves their targets toward their locked positions, by `step` at most. Between calls they are held.
  virtual LockedJoints moveLockedJoints(double step) = 0;

  virtual void showPlan(const Motion& motion) = 0;
  /// Of the scene in the robot's world: x, y, yaw.
  virtual void showPlacement(const Vector3& placement) = 0;

  virtual Vendor vendor() const = 0;
  /// How many joint commands others have sent.
  virtual std::uint64_t foreignCommands() const = 0;
  /// Why no reading comes, or what has been dropped of late; empty if all is well.
  virtual std::string complaint() = 0;
  /// Seconds for which a late state is waited for, before periods count as missed.
  virtual double patience() const = 0;

  /// From any thread.
  void request(Request wanted) {
    for (Request old = request_; old < wanted && !request_.compare_exchange_weak(old, wanted);) continue;
  }
  Request takeRequest() { return request_.exchange(Request::kNone); }

  const Punctuality& punctuality() const { return punctuality_; }

 protected:
  Punctuality punctuality_;

 private:
  std::atomic<Request> request_ = Request::kNone;
};

}  // namespace ocs2_locomanip
