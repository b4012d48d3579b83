// Fails or crashes unless OCS2's library and this build allocate Eigen's matrices in the same way.

#include <ocs2_core/Types.h>

#include <cstdint>

int main() {
  std::vector<ocs2::VectorFunctionLinearApproximation> allocatedByOcs2;
  for (int size = 1; size < 32; ++size) {
    allocatedByOcs2.push_back(ocs2::VectorFunctionLinearApproximation::Zero(size, size, size));
    if (reinterpret_cast<std::uintptr_t>(allocatedByOcs2.back().f.data()) % EIGEN_DEFAULT_ALIGN_BYTES != 0) return 1;
  }
}
