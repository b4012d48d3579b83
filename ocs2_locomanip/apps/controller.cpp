// locomanip-controller: carries out a plan on a robot at the other end of a UDP socket.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <optional>
#include <stdexcept>

#include "ocs2_locomanip/control/motion_library.hpp"
#include "ocs2_locomanip/control/real_time.hpp"
#include "ocs2_locomanip/link/control_loop.hpp"
#include "ocs2_locomanip/link/periodic_thread.hpp"
#include "ocs2_locomanip/link/ring_buffer.hpp"
#include "ocs2_locomanip/link/udp_robot.hpp"
#include "ocs2_locomanip/plan/plan_file.hpp"

namespace {

using namespace ocs2_locomanip;

constexpr int kDone = 0, kStopped = 1, kBadInput = 2;
constexpr const char* kUsage = R"(usage: locomanip-controller PLAN [options]
       locomanip-controller FOLDER --name NAME [options]

Carries out a plan, or one from a folder of plans, on a robot that speaks UDP, and keeps it standing afterwards.
Ends when the robot falls silent, or on Ctrl-C once it stands. Exit code: 0 finished, 1 stopped early, 2 bad input.

  --key-frame CONTACT X Y Z QX QY QZ QW   where this contact of the object, such as 'handle', was measured
  --port N            to listen at (default 7411, which ROS 2 may take: 6411 is safe; 0 takes a free one)
  --bind ADDRESS      to listen at (default 127.0.0.1)
  --solver NAME       of the MPC: builtin (default) or ocs2
  --state-timeout S   without a valid state before the robot is held (default 0.05)
  --mpc-timeout S     age of the MPC's solution at which the robot stops (default 0.2)
)";

struct Options {
  std::string source, name, keyContact, address = "127.0.0.1";
  std::optional<Pose> keyFrame;
  int port = 7411;
  ControllerSettings settings;
};

class Arguments {
 public:
  explicit Arguments(std::vector<std::string> words) : words_(std::move(words)) {}

  bool isDone() const { return next_ == words_.size(); }
  const std::string& word(const std::string& option) {
    if (isDone()) throw std::invalid_argument(option + " lacks a value");
    return words_[next_++];
  }
  template <typename Number>
  Number number(const std::string& option) {
    const std::string& text = word(option);
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) {
      throw std::invalid_argument(option + " needs a number, not '" + text + "'");
    }
    return value;
  }

 private:
  std::vector<std::string> words_;
  size_t next_ = 0;
};

Pose readPose(Arguments& arguments, const std::string& option) {
  Eigen::Matrix<double, 7, 1> values;
  for (int i = 0; i < values.size(); ++i) values[i] = arguments.number<double>(option);
  if (std::abs(values.tail<4>().norm() - 1) > 0.01) throw std::invalid_argument(option + " needs a unit quaternion");
  return {Eigen::Quaterniond(values.tail<4>().normalized()).toRotationMatrix(), values.head<3>()};
}

Options parse(Arguments arguments) {
  Options options;
  options.settings.realTime = true;
  while (!arguments.isDone()) {
    const std::string word = arguments.word("");
    if (word == "--name") {
      options.name = arguments.word(word);
    } else if (word == "--key-frame") {
      options.keyContact = arguments.word(word);
      options.keyFrame = readPose(arguments, word);
    } else if (word == "--port") {
      options.port = arguments.number<int>(word);
    } else if (word == "--bind") {
      options.address = arguments.word(word);
    } else if (word == "--solver") {
      options.settings.solver = arguments.word(word);
    } else if (word == "--state-timeout") {
      options.settings.stateTimeout = arguments.number<double>(word);
    } else if (word == "--mpc-timeout") {
      options.settings.mpcTimeout = arguments.number<double>(word);
    } else if (word.rfind('-', 0) == 0 || !options.source.empty()) {
      throw std::invalid_argument("unknown argument '" + word + "'; see --help");
    } else {
      options.source = word;
    }
  }
  if (options.source.empty()) throw std::invalid_argument("name a plan file or a folder of plans; see --help");
  return options;
}

std::atomic<bool> interrupted = false;

void report(const ControlStatus& status) {
  std::printf("%s%s%s\n", describe(status.mode), status.fault == Fault::kNone ? "" : ": ", describe(status.fault));
}

/// On the calling thread, in real time. Another one prints, since a full pipe would hold up the commands.
bool carryOut(Controller& controller, const Plan& plan, RobotInterface& robot, ControlLoopOptions loop) {
  RingBuffer<ControlStatus, 256> changes;
  loop.onChange = [&](const ControlStatus& status) { changes.push(status); };
  const PeriodicThread printer([&] {
    for (ControlStatus status; changes.pop(status);) report(status);
  });
  if (const std::string refusal = enterRealTime(); !refusal.empty()) std::fprintf(stderr, "%s\n", refusal.c_str());
  return runControlLoop(controller, plan, robot, loop);
}

int run(const Options& options) {
  std::error_code ignored;
  const bool isLibrary = !options.name.empty() || std::filesystem::is_directory(options.source, ignored);
  const Plan plan =
      loadPlan(isLibrary ? MotionLibrary(options.source).file(options.name).string() : options.source).plan;
  ControlLoopOptions loop;
  if (options.keyFrame) loop.placement = align(plan.scene, options.keyContact, *options.keyFrame);
  loop.silence += options.settings.stateTimeout;
  loop.interrupted = &interrupted;
  Controller controller(plan.scene, options.settings);
  UdpRobot robot(plan.scene, options.port, options.address);
  for (int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, [](int) { interrupted = true; });
  std::signal(SIGPIPE, SIG_IGN);  // a closed log must not drop the robot
  std::printf("listening at %s:%d\n", options.address.c_str(), robot.port());

  const bool finished = carryOut(controller, plan, robot, loop);
  const ControlTimings timings = controller.timings();
  std::printf("99th percentiles: MPC %.2f ms, WBC %.3f ms; %ju states refused, %ju datagrams malformed\n",
              1e3 * timings.mpcP99, 1e3 * timings.wbcP99, std::uintmax_t{controller.status().rejectedStates},
              std::uintmax_t{robot.malformedDatagrams()});
  std::printf("%s\n", robot.punctuality().summary().c_str());
  return finished ? kDone : kStopped;
}

}  // namespace

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (std::any_of(words.begin(), words.end(), [](const auto& word) { return word == "--help" || word == "-h"; })) {
    std::fputs(kUsage, stdout);
    return kDone;
  }
  try {
    return run(parse(Arguments(words)));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "locomanip-controller: %s\n", error.what());
    return kBadInput;
  }
}
