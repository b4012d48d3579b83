#pragma once

// Compiles a function twice, with all that it calls; the loader picks the version that the processor can run.
#if defined(__x86_64__) && __GNUC__ >= 12 && !defined(__clang__)
#define LOCOMANIP_VECTORISED __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#elif defined(__x86_64__) && !defined(__clang__)  // GCC 11 cannot choose by that level
#define LOCOMANIP_VECTORISED __attribute__((flatten, target_clones("fma", "default")))
#else
#define LOCOMANIP_VECTORISED
#endif
