#pragma once

// Kept where programs include it.
#include "ocs2_locomanip/model/limb_motion.hpp"
