#pragma once

#include <termios.h>

#include <optional>

#include "ocs2_locomanip/link/attendant.hpp"
#include "ocs2_locomanip/link/periodic_thread.hpp"

namespace ocs2_locomanip {

/// Tells the operator on stderr what the attendant finds and does, and takes their keys if stdin is a terminal.
/// Keys have a thread of their own, so that they work while the output is held up.
class Console {
 public:
  Console(const Attendant& attendant, Link& link);
  ~Console() { close(); }

  void close();

 private:
  void readKeys();
  void tell();
  void tellJoints(const Vector& positions);

  const Attendant& attendant_;
  Link& link_;
  std::optional<termios> terminal_;  ///< as it was
  std::optional<Phase> phase_;
  std::string problem_, complaint_;
  Vector positions_;
  double complainAt_;
  std::optional<PeriodicThread> keys_, printer_;
};

}  // namespace ocs2_locomanip
