#include "real_time_probe.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <cstddef>

namespace {

thread_local ocs2_locomanip::RealTimeHazards hazards;

}  // namespace

ocs2_locomanip::RealTimeHazards ocs2_locomanip::hazardsSoFar() { return hazards; }

// Eigen calls malloc itself, so replacing operator new would miss it.
extern "C" {

void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept {
  ++hazards.heapCalls;
  return __libc_malloc(size);
}

void* calloc(size_t items, size_t size) noexcept {
  ++hazards.heapCalls;
  return __libc_calloc(items, size);
}

void* realloc(void* memory, size_t size) noexcept {
  ++hazards.heapCalls;
  return __libc_realloc(memory, size);
}

void free(void* memory) noexcept {
  hazards.heapCalls += memory != nullptr;
  __libc_free(memory);
}

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  static const auto lock = reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, "pthread_mutex_lock"));
  ++hazards.locks;
  return lock(mutex);
}
}
