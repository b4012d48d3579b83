#pragma once

namespace ocs2_locomanip {

/// BLASFEO is compiled for one instruction set, and would crash on a processor without it.
/// @throws std::invalid_argument saying what is missing and what to do.
void requireProcessorFeatures();

}  // namespace ocs2_locomanip
