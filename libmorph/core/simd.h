/* Run-time choice of vector instructions. */
#ifndef MORPH_CORE_SIMD_H
#define MORPH_CORE_SIMD_H

#include <stdint.h> /* defines __GLIBC__ */

/* Compiles a function for plain x86-64, AVX2 and AVX-512; the loader picks one. Put it on a static
 * function that walks a range and is called from a parallel loop. ARM64 always has NEON. The build
 * does not fuse multiplications with additions, so all versions round alike. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(MORPH_SANITIZE)
#define MORPH_HAS_CLONES
#define MORPH_VECTORIZED __attribute__((target_clones("default", "avx2", "avx512f")))
#else
#define MORPH_VECTORIZED
#endif

/* For helpers of a MORPH_VECTORIZED function, so that they take on its instruction set. */
#define MORPH_INLINE static inline __attribute__((always_inline))

#endif
