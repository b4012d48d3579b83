#pragma once

// The released path of this header.
#include "ocs2_locomanip/scene/scene.hpp"
