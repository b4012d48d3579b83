#include "ocs2_locomanip/link/udp_robot.hpp"

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "ocs2_locomanip/link/udp_protocol.hpp"

namespace ocs2_locomanip {
namespace {

constexpr int kMaxPort = 65535, kMaxJoints = 255;
constexpr int kMaxBacklog = 256;  // datagrams read at once, so that a flood cannot hold up the commands
// DDS takes ports from 7400 + 250 d in domain d, and ROS 2 advises domains up to 101.
constexpr int kFirstDdsPort = 7400, kLastDdsPort = 32899;

std::string adviceOnTaken(int port) {
  const bool mayBeDds = port >= kFirstDdsPort && port <= kLastDdsPort;
  return std::string(mayBeDds ? ". ROS 2 and other DDS programs take ports from 7400 up, their first one 7410 and 7411"
                              : ". Another controller may be running") +
         "; choose another with --port, such as " + (port == 6411 ? "6412" : "6411") + ", on the robot's side too";
}

/// When the kernel received the datagram, as a steadyTime. It stamps by the calendar's clock.
double arrivalOf(msghdr& message) {
  timespec stamp{}, now{};
  const cmsghdr* const header = CMSG_FIRSTHDR(&message);
  if (header == nullptr || header->cmsg_type != SCM_TIMESTAMPNS) return steadyTime();
  std::memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
  clock_gettime(CLOCK_REALTIME, &now);
  return steadyTime() -
         std::max(0.0, static_cast<double>(now.tv_sec - stamp.tv_sec) + 1e-9 * (now.tv_nsec - stamp.tv_nsec));
}

}  // namespace

UdpRobot::UdpRobot(const Scene& scene, int port, const std::string& address)
    : joints_(count(scene.robot.joints)),
      objectJoints_(count(scene.object.joints)),
      // One byte more shows that a datagram is too long.
      received_(std::max({udp::stateSize(joints_, objectJoints_), udp::readingSize(joints_), udp::sightingSize()}) + 1),
      sent_(udp::commandSize(joints_)) {
  if (std::max(joints_, objectJoints_) > kMaxJoints) throw std::invalid_argument("a datagram holds 255 joints at most");
  if (port < 0 || port > kMaxPort) throw std::invalid_argument("a port lies between 0 and 65535");
  sockaddr_in local{};
  local.sin_family = AF_INET;
  local.sin_port = htons(port);
  if (inet_pton(AF_INET, address.c_str(), &local.sin_addr) != 1) {
    throw std::invalid_argument("'" + address + "' is not an IPv4 address");
  }
  socklen_t size = sizeof local;
  socket_ = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (socket_ < 0 || bind(socket_, reinterpret_cast<sockaddr*>(&local), size) != 0 ||
      getsockname(socket_, reinterpret_cast<sockaddr*>(&local), &size) != 0) {
    const int error = errno;
    const std::string cause = std::strerror(error) + (error == EADDRINUSE ? adviceOnTaken(port) : "");
    if (socket_ >= 0) close(socket_);
    throw std::invalid_argument("cannot listen at " + address + ":" + std::to_string(port) + ": " + cause);
  }
  port_ = ntohs(local.sin_port);
  const int on = 1;
  setsockopt(socket_, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
}

UdpRobot::~UdpRobot() { close(socket_); }

void UdpRobot::takeNewer(Inbox::News news, double time, double arrival, Inbox& inbox) {
  if (inbox.news != Inbox::News::kNone && time <= stateTime_) return;
  if (news == Inbox::News::kState) inbox.state = candidateState_;
  if (news == Inbox::News::kReading) inbox.reading = candidateReading_;
  inbox.news = news;
  stateTime_ = time;
  punctuality_.noteState(arrival);
}

void UdpRobot::drain(Inbox& inbox) {
  for (int i = 0; i < kMaxBacklog; ++i) {
    sockaddr_in sender{};
    iovec buffer{received_.data(), received_.size()};
    alignas(cmsghdr) char stamp[CMSG_SPACE(sizeof(timespec))];
    msghdr message{&sender, sizeof sender, &buffer, 1, stamp, sizeof stamp, 0};
    const ssize_t size = recvmsg(socket_, &message, 0);
    if (size < 0) break;
    if (isConnected_ && sender.sin_addr.s_addr != peerAddress_) continue;
    if (Sighting sighting; udp::decodeSighting(received_.data(), size, sighting)) {
      if (inbox.sightingCount < Inbox::kMaxSightings) inbox.sightings[inbox.sightingCount++] = sighting;
      continue;
    }
    if (isConnected_ && sender.sin_port != peerPort_) continue;
    const bool isState = udp::decodeState(received_.data(), size, joints_, objectJoints_, candidateState_);
    const bool isReading = udp::decodeReading(received_.data(), size, joints_, candidateReading_);
    const double time = isState ? candidateState_.time : candidateReading_.time;
    if (!(isState || isReading) || !std::isfinite(time)) {
      ++malformed_;
      continue;
    }
    isConnected_ = true;
    peerAddress_ = sender.sin_addr.s_addr;
    peerPort_ = sender.sin_port;
    takeNewer(isState ? Inbox::News::kState : Inbox::News::kReading, time, arrivalOf(message), inbox);
  }
}

void UdpRobot::receive(Inbox& inbox, double timeout) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(timeout);
  inbox.news = Inbox::News::kNone;
  inbox.sightingCount = 0;
  for (drain(inbox); inbox.news == Inbox::News::kNone; drain(inbox)) {
    const double left = std::chrono::duration<double>(deadline - Clock::now()).count();
    if (!(left > 0.0)) return;
    const timespec wait{static_cast<time_t>(left), static_cast<long>(1e9 * std::fmod(left, 1.0))};
    pollfd readable{socket_, POLLIN, 0};
    ppoll(&readable, 1, &wait, nullptr);
  }
}

bool UdpRobot::read(RobotState& state, double timeout) {
  receive(inbox_, timeout);
  if (inbox_.news == Inbox::News::kState) state = inbox_.state;
  return inbox_.news == Inbox::News::kState;
}

void UdpRobot::write(const JointCommand& command, const ControlStatus& status) {
  if (!isConnected_) return;
  sockaddr_in peer{};
  peer.sin_family = AF_INET;
  peer.sin_addr.s_addr = peerAddress_;
  peer.sin_port = peerPort_;
  udp::encodeCommand(stateTime_, command, status, sent_);
  // A datagram that cannot be sent is one that got lost: the robot has to bear that anyway.
  sendto(socket_, sent_.data(), sent_.size(), 0, reinterpret_cast<sockaddr*>(&peer), sizeof peer);
  punctuality_.noteCommand();
}

}  // namespace ocs2_locomanip
