#include "ocs2_locomanip/solver/processor.hpp"

#include <blasfeo_target.h>

#include <stdexcept>

namespace ocs2_locomanip {

void requireProcessorFeatures() {
#if defined(__x86_64__) && defined(TARGET_NEED_FEATURE_AVX2)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    throw std::invalid_argument(
        "this processor lacks AVX2 or FMA, which this build's BLASFEO needs: build BLASFEO and HPIPM for their GENERIC "
        "target, put them on CMAKE_PREFIX_PATH and build locomanip again");
  }
#endif
}

}  // namespace ocs2_locomanip
