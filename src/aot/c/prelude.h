/* Settings that the kernels rely on, whatever the compiler's flags. */
#if defined(__FAST_MATH__)
#error "The kernels need exact IEEE arithmetic. Leave out -ffast-math and -Ofast."
#elif defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("wrapv", "no-strict-aliasing", "fp-contract=off")
#endif

/* All kernels have one form, whatever each of them uses. */
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define LANES 16
#elif defined(__AVX2__) && defined(__FMA__)
#define LANES 8
#else
#define LANES 4
#endif

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
