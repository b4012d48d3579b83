#include "ocs2_locomanip/link/console.hpp"

#include <poll.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <utility>

namespace ocs2_locomanip {
namespace {

constexpr double kComplaintPeriod = 2.0;  // s
constexpr double kNotableMove = 0.2;      // rad

void say(const std::string& line) { std::fprintf(stderr, "%s\n", line.c_str()); }

/// A background job that touches its terminal is suspended, and its robot with it.
bool ownsTerminal() {
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  return isatty(STDIN_FILENO) && (foreground < 0 || foreground == getpgrp());
}

std::string adviceIn(Phase phase) {
  if (phase == Phase::kReady) return ": Enter, the remote's START or the start topic gets the robot up";
  if (phase == Phase::kGettingUp) return ". Space or SELECT stops it; x or L2+B makes it go limp";
  if (phase == Phase::kStopped) return ": another stop, or Ctrl-C, lays it down";
  return {};
}

}  // namespace

Console::Console(const Attendant& attendant, Link& link)
    : attendant_(attendant), link_(link), complainAt_(steadyTime() + kComplaintPeriod) {
  if (termios mode{}; ownsTerminal() && tcgetattr(STDIN_FILENO, &mode) == 0) {
    terminal_ = mode;
    mode.c_lflag &= ~(ICANON | ECHO);
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VSUSP] = mode.c_cc[VQUIT] = _POSIX_VDISABLE;  // either would end the commands at once
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &mode);
    keys_.emplace([this] { readKeys(); });
  }
  printer_.emplace([this] { tell(); });
}

void Console::close() {
  keys_.reset();
  if (terminal_) tcsetattr(STDIN_FILENO, TCSANOW, &*terminal_);
  terminal_.reset();
  printer_.reset();
}

void Console::readKeys() {
  pollfd readable{STDIN_FILENO, POLLIN, 0};
  for (char key = 0; poll(&readable, 1, 0) > 0 && ::read(STDIN_FILENO, &key, 1) == 1;) {
    if (key == '\n' || key == '\r') link_.request(Request::kGo);
    if (key == ' ') link_.request(Request::kStop);
    if (key == 'x' || key == 'X') link_.request(Request::kDamp);
  }
}

void Console::tell() {
  const Phase phase = attendant_.phase();
  const bool isDryRun = attendant_.options().dryRun;
  if (phase <= Phase::kReady) {
    const Attendant::Findings findings = attendant_.findings();
    if (isDryRun) tellJoints(findings.positions);
    // Its numbers change all the time, and its last words tell one problem from another.
    const std::string kind = findings.problem.substr(findings.problem.rfind(':') + 1);
    if (std::exchange(problem_, kind) != kind && !kind.empty()) say("Not ready: " + findings.problem);
  }
  if (steadyTime() > complainAt_ && phase != Phase::kOver) {
    complainAt_ = steadyTime() + kComplaintPeriod;
    const std::string complaint = link_.complaint();
    if (std::exchange(complaint_, complaint) != complaint && !complaint.empty()) say("Link: " + complaint);
  }
  if (std::exchange(phase_, phase) == phase) return;
  if (phase == Phase::kReady && link_.vendor() == Link::Vendor::kInCharge) {
    say("The robot's own controller is on, and is released at the start: it is then limp for a second.");
  }
  say((isDryRun ? "Dry run: " : "Robot: ") + (describe(phase) + (attendant_.isLeaving() ? "" : adviceIn(phase))));
}

// Moving a joint by hand shows its name and sign.
void Console::tellJoints(const Vector& positions) {
  const bool isFirst = positions_.size() == 0;
  if (isFirst) positions_ = positions;
  for (int i = 0; i < positions.size(); ++i) {
    if (!isFirst && !(std::abs(positions[i] - positions_[i]) > kNotableMove)) continue;
    const std::string move = isFirst ? " is at " : " moved from " + decimal(positions_[i]) + " to ";
    say("  " + attendant_.jointNames()[i] + move + decimal(positions_[i] = positions[i]));
  }
}

}  // namespace ocs2_locomanip
