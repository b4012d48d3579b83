#include "options.hpp"

#include <charconv>
#include <cmath>
#include <stdexcept>

namespace ocs2_locomanip {

const char* const kUsage = R"(usage: locomanip-controller PLAN [options]
       locomanip-controller FOLDER --name NAME [options]

Carries out a plan, or one from a folder of plans, on a robot that speaks UDP or DDS, and keeps it standing afterwards.
Ends when the robot falls silent, or on Ctrl-C once it stands. Exit code: 0 finished, 1 stopped early, 2 bad input.

  --key-frame CONTACT X Y Z QX QY QZ QW   where this contact of the object, such as 'handle', was measured
  --port N            to listen at (default 7411, which ROS 2 may take: 6411 is safe; 0 takes a free one)
  --bind ADDRESS      to listen at (default 127.0.0.1)
  --solver NAME       of the MPC: builtin (default) or ocs2
  --state-timeout S   without a valid state before the robot is held (default 0.05)
  --mpc-timeout S     age of the MPC's solution at which the robot stops (default 0.2)

Over DDS, the robot is checked, gets up when its operator says so, and lies down at the end:
  --unitree INTERFACE a Unitree robot on this network interface
  --ros2              a robot on ROS 2's topics
  --go                get up as soon as the checks pass
  --dry-run           check and show the robot, but send it nothing
  --topic KEY=NAME    rename a topic, such as imu=/imu/data (repeatable)
  --domain N          of DDS (default 0; for --ros2, ROS_DOMAIN_ID)
  --patience S        wait this long for each state of a simulator that waits for each command
)";

namespace {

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

/// False for a word that is none of them.
bool readDdsOption(const std::string& word, Arguments& arguments, Options& options) {
  if (word == "--dry-run") {
    options.attendant.dryRun = true;
  } else if (word == "--domain") {
    options.dds.domain = arguments.number<int>(word);
  } else if (word == "--patience") {
    options.dds.patience = arguments.number<double>(word);
  } else if (word == "--topic") {
    const std::string& change = arguments.word(word);
    const size_t sign = change.find('=');
    if (sign == std::string::npos) throw std::invalid_argument("--topic needs KEY=NAME, not '" + change + "'");
    options.dds.topics[change.substr(0, sign)] = change.substr(sign + 1);
  } else {
    return false;
  }
  return true;
}

}  // namespace

Options parseOptions(const std::vector<std::string>& words) {
  Arguments arguments(words);
  std::string link, forDds;
  Options options;
  options.settings.realTime = true;
  while (!arguments.isDone()) {
    const std::string word = arguments.word("");
    if (word == "--port" || word == "--bind" || word == "--unitree" || word == "--ros2") {
      const std::string named = word == "--bind" ? "--port" : word;
      if (!link.empty() && link != named) throw std::invalid_argument(word + " does not go with " + link);
      link = named;
    }
    if (readDdsOption(word, arguments, options)) {
      forDds = word;
    } else if (word == "--unitree") {
      options.dds.unitreeInterface = arguments.word(word);
      if (options.dds.unitreeInterface.empty()) throw std::invalid_argument("--unitree lacks a value");
      options.usesDds = true;
    } else if (word == "--ros2") {
      options.usesDds = true;
    } else if (word == "--go") {
      options.attendant.go = true;
    } else if (word == "--name") {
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
  if (!options.usesDds && !forDds.empty()) throw std::invalid_argument(forDds + " needs --unitree or --ros2");
  return options;
}

}  // namespace ocs2_locomanip
