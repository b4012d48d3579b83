// locomanip-controller: carries out a plan on a robot at the other end of a UDP socket, or of DDS.

#include <algorithm>
#include <csignal>
#include <cstdio>

#include "ocs2_locomanip/control/motion_library.hpp"
#include "ocs2_locomanip/control/real_time.hpp"
#include "ocs2_locomanip/link/console.hpp"
#include "ocs2_locomanip/link/control_loop.hpp"
#include "ocs2_locomanip/link/ring_buffer.hpp"
#include "ocs2_locomanip/link/udp_robot.hpp"
#include "ocs2_locomanip/plan/plan_file.hpp"
#include "options.hpp"

namespace {

using namespace ocs2_locomanip;

constexpr int kDone = 0, kStopped = 1, kBadInput = 2;

std::atomic<bool> interrupted = false;

/// Prints the changes of mode on a thread of its own, since a full pipe would hold up the commands.
class ModeLog {
 public:
  explicit ModeLog(ControlLoopOptions& loop) {
    loop.onChange = [this](const ControlStatus& status) { changes_.push(status); };
  }

 private:
  RingBuffer<ControlStatus, 256> changes_;
  PeriodicThread printer_{[this] {
    for (ControlStatus status; changes_.pop(status);) {
      std::printf("%s%s%s\n", describe(status.mode), status.fault == Fault::kNone ? "" : ": ", describe(status.fault));
    }
  }};
};

void prepareThread() {
  for (int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, [](int) { interrupted = true; });
  std::signal(SIGPIPE, SIG_IGN);  // a closed log must not drop the robot
  if (const std::string refusal = enterRealTime(); !refusal.empty()) std::fprintf(stderr, "%s\n", refusal.c_str());
}

void printTimes(const Controller& controller, const Punctuality& punctuality, const std::string& more = "") {
  const ControlTimings timings = controller.timings();
  std::printf("99th percentiles: MPC %.2f ms, WBC %.3f ms; %ju states refused%s\n%s\n", 1e3 * timings.mpcP99,
              1e3 * timings.wbcP99, std::uintmax_t{controller.status().rejectedStates}, more.c_str(),
              punctuality.summary().c_str());
}

bool runOverUdp(const Options& options, const Plan& plan, Controller& controller, ControlLoopOptions loop) {
  UdpRobot robot(plan.scene, options.port, options.address);
  loop.interrupted = &interrupted;
  std::optional<ModeLog> log(std::in_place, loop);
  prepareThread();
  std::printf("listening at %s:%d\n", options.address.c_str(), robot.port());
  const bool finished = runControlLoop(controller, plan, robot, loop);
  log.reset();
  printTimes(controller, robot.punctuality(),
             ", " + std::to_string(robot.malformedDatagrams()) + " datagrams malformed");
  return finished;
}

bool runOverDds(Options options, const PlanFile& file, Controller& controller, ControlLoopOptions loop) {
  options.dds.robotJson = file.info;
  const std::unique_ptr<Link> link = connectDds(file.plan.scene, options.dds);
  link->showPlan(file.plan.motion);
  Attendant attendant(file.plan.scene, controller, *link, options.attendant);
  Console console(attendant, *link);
  std::atomic<bool> isGoingDown = false;
  const PeriodicThread relay([&] {
    if (interrupted) attendant.leave();
    isGoingDown = attendant.phase() > Phase::kStopped;
  });
  loop.interrupted = &isGoingDown;
  loop.silence = kInfinity;  // the attendant's to judge
  loop.onStart = [&](const Vector3& placement) { link->showPlacement(placement); };
  std::optional<ModeLog> log(std::in_place, loop);
  loop.onChange = [&, print = loop.onChange](const ControlStatus& status) {
    if (attendant.phase() <= Phase::kStopped) print(status);
  };
  prepareThread();

  bool finished = false;
  std::string failure;
  try {
    finished = runControlLoop(controller, file.plan, attendant, loop);
  } catch (const std::exception& error) {  // the plan cannot be started, and the robot is up
    failure = error.what();
    attendant.leave();
  }
  for (Inbox inbox; attendant.phase() != Phase::kOver;) exchange(controller, attendant, inbox);
  log.reset();
  console.close();
  printTimes(controller, link->punctuality());
  if (failure.empty()) failure = attendant.failure();
  if (!failure.empty()) std::fprintf(stderr, "locomanip-controller: %s\n", failure.c_str());
  return failure.empty() && (finished || (options.attendant.dryRun && attendant.hasPassed()));
}

int run(const Options& options) {
  std::error_code ignored;
  const bool isLibrary = !options.name.empty() || std::filesystem::is_directory(options.source, ignored);
  const PlanFile file =
      loadPlan(isLibrary ? MotionLibrary(options.source).file(options.name).string() : options.source);
  ControlLoopOptions loop;
  if (options.keyFrame) loop.placement = align(file.plan.scene, options.keyContact, *options.keyFrame);
  loop.silence += options.settings.stateTimeout;
  Controller controller(file.plan.scene, options.settings);
  const bool finished =
      options.usesDds ? runOverDds(options, file, controller, loop) : runOverUdp(options, file.plan, controller, loop);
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
    return run(parseOptions(words));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "locomanip-controller: %s\n", error.what());
    return kBadInput;
  }
}
