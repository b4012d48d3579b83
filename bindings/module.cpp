#include "rooms.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The C++ half of locomanip. Private: use the names that the locomanip package exports.";
  ocs2_locomanip::bindModel(module);
  ocs2_locomanip::bindPlan(module);
  ocs2_locomanip::bindOcp(module);
  ocs2_locomanip::bindControl(module);
}
