#include "ocs2_locomanip/link/udp_protocol.hpp"

#include <cstring>

namespace ocs2_locomanip::udp {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the datagrams are copied as they lie in memory");

struct StateHeader {
  char magic[4];
  std::uint16_t version;
  std::uint8_t joints, objectJoints;
  std::uint32_t holding, reserved;
  double time;
};

struct CommandHeader {
  char magic[4];
  std::uint16_t version;
  std::uint8_t mode, fault;
  std::uint32_t grasp, joints;
  double stateTime, planTime;
};

struct SightingDatagram {
  char magic[4];
  std::uint16_t version, reserved;
  double time, position[3], orientation[4];
  std::array<char, Sighting::kNameBytes> contact;
};

static_assert(sizeof(SightingDatagram) == 120, "a sighting must have no padding");
static_assert(sizeof(StateHeader) == 24 && sizeof(CommandHeader) == 32, "the headers must have no padding");
constexpr int kBaseNumbers = 13, kImuNumbers = 10, kNumbersPerJoint = 5;

template <typename Header>
bool readHeader(const std::uint8_t* datagram, size_t size, const char* magic, Header& header) {
  if (size < sizeof header) return false;
  std::memcpy(&header, datagram, sizeof header);
  return std::memcmp(header.magic, magic, sizeof header.magic) == 0 && header.version == kVersion;
}

/// The numbers that follow a state's or a reading's header.
class Numbers {
 public:
  explicit Numbers(const std::uint8_t* datagram) : next_(datagram + sizeof(StateHeader)) {}

  template <typename Values>
  void operator()(Values& values, int length) {
    values.resize(length);
    if (length > 0) std::memcpy(values.data(), next_, sizeof(double) * length);
    next_ += sizeof(double) * length;
  }

 private:
  const std::uint8_t* next_;
};

}  // namespace

size_t stateSize(int joints, int objectJoints) {
  return sizeof(StateHeader) + sizeof(double) * (kBaseNumbers + 2 * joints + objectJoints);
}

size_t readingSize(int joints) { return sizeof(StateHeader) + sizeof(double) * (kImuNumbers + 3 * joints); }

size_t sightingSize() { return sizeof(SightingDatagram); }

size_t commandSize(int joints) { return sizeof(CommandHeader) + sizeof(double) * kNumbersPerJoint * joints; }

bool decodeState(const std::uint8_t* datagram, size_t size, int joints, int objectJoints, RobotState& state) {
  StateHeader header;
  if (!readHeader(datagram, size, "LMST", header) || header.joints != joints ||
      (header.objectJoints != objectJoints && header.objectJoints != 0) ||
      size != stateSize(joints, header.objectJoints)) {
    return false;
  }
  Numbers read(datagram);
  state.time = header.time;
  state.holding = header.holding;
  read(state.basePosition, 3);
  read(state.baseOrientation, 4);
  read(state.baseLinearVelocity, 3);
  read(state.baseAngularVelocity, 3);
  read(state.jointPositions, joints);
  read(state.jointVelocities, joints);
  read(state.objectPositions, header.objectJoints);
  return true;
}

bool decodeReading(const std::uint8_t* datagram, size_t size, int joints, SensorReading& reading) {
  StateHeader header;
  if (!readHeader(datagram, size, "LMRS", header) || header.joints != joints || size != readingSize(joints))
    return false;
  Numbers read(datagram);
  reading.time = header.time;
  reading.holding = header.holding;
  read(reading.orientation, 4);
  read(reading.angularVelocity, 3);
  read(reading.specificForce, 3);
  read(reading.jointPositions, joints);
  read(reading.jointVelocities, joints);
  read(reading.jointTorques, joints);
  return true;
}

bool decodeSighting(const std::uint8_t* datagram, size_t size, Sighting& sighting) {
  SightingDatagram whole;
  if (size != sizeof whole || !readHeader(datagram, size, "LMSG", whole)) return false;
  sighting = {whole.time, whole.contact, Vector3::Map(whole.position), Eigen::Vector4d::Map(whole.orientation)};
  return true;
}

void encodeCommand(double stateTime, const JointCommand& command, const ControlStatus& status,
                   std::vector<std::uint8_t>& datagram) {
  const int joints = count(command.torque);
  const CommandHeader header{{'L', 'M', 'C', 'M'},
                             kVersion,
                             static_cast<std::uint8_t>(status.mode),
                             static_cast<std::uint8_t>(status.fault),
                             command.grasp,
                             static_cast<std::uint32_t>(joints),
                             stateTime,
                             status.planTime};
  datagram.resize(commandSize(joints));
  std::memcpy(datagram.data(), &header, sizeof header);
  std::uint8_t* next = datagram.data() + sizeof header;
  for (const Vector* values :
       {&command.torque, &command.position, &command.velocity, &command.stiffness, &command.damping}) {
    std::memcpy(next, values->data(), sizeof(double) * joints);
    next += sizeof(double) * joints;
  }
}

}  // namespace ocs2_locomanip::udp
