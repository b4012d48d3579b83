#pragma once

#include "ocs2_locomanip/control/robot_io.hpp"
#include "ocs2_locomanip/link/punctuality.hpp"
#include "ocs2_locomanip/scene/scene.hpp"

namespace ocs2_locomanip {

/// A robot at the other end of a UDP socket. The sender of the first well-formed state or reading is the robot:
/// commands go to it, and datagrams from anyone else are dropped, but for sightings from its own address.
class UdpRobot final : public RobotInterface {
 public:
  /// Listens at an IPv4 address of this machine. Port zero takes any free one.
  /// @throws std::invalid_argument if it cannot.
  UdpRobot(const Scene& scene, int port, const std::string& address = "127.0.0.1");
  UdpRobot(const UdpRobot&) = delete;
  UdpRobot& operator=(const UdpRobot&) = delete;
  ~UdpRobot() override;

  bool read(RobotState& state, double timeout) override;
  void receive(Inbox& inbox, double timeout) override;
  void write(const JointCommand& command, const ControlStatus& status) override;

  int port() const { return port_; }
  std::uint64_t malformedDatagrams() const { return malformed_; }
  const Punctuality& punctuality() const { return punctuality_; }

 private:
  void drain(Inbox& inbox);
  void takeNewer(Inbox::News news, double time, double arrival, Inbox& inbox);

  int joints_, objectJoints_, socket_ = -1, port_ = 0;
  bool isConnected_ = false;
  std::uint32_t peerAddress_ = 0;
  std::uint16_t peerPort_ = 0;
  std::vector<std::uint8_t> received_, sent_;
  RobotState candidateState_;
  SensorReading candidateReading_;
  Inbox inbox_;  ///< for `read`
  double stateTime_ = 0.0;
  std::uint64_t malformed_ = 0;
  Punctuality punctuality_;
};

}  // namespace ocs2_locomanip
