/* What the stages share: the clock, and a few small routines. All arithmetic is single precision. */
#ifndef EECG_KERNELS_H
#define EECG_KERNELS_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "edgeecg.h" /* which refuses a 16-bit int */
#include "eecg_constants.h"
#include "eecg_soft_float.h"
#include "eecg_strict_floats.h"

#ifdef EDGEECG_ASSERTS
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)0)
#endif

/* For what runs once a beat. Inlining and unrolling it would cost several kilobytes of flash. */
#ifdef __GNUC__
#define OUT_OF_LINE __attribute__((noinline, unused))
#else
#define OUT_OF_LINE inline
#endif

/* Before a loop that seldom runs. Clang would unroll it at -O2. */
#ifdef __clang__
#define ROLLED _Pragma("clang loop unroll(disable)")
#else
#define ROLLED
#endif

/* Before a short loop that runs for every sample. */
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#elif defined(__GNUC__) && __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 32")
#else
#define UNROLLED
#endif

/* An Arm core with scalar floats alone, such as a Cortex-M4. No compiler loads its floats eight at a time. */
#if defined(__GNUC__) && defined(__thumb2__) && defined(__ARM_FP) && !defined(__ARM_NEON)
#define SCALAR_FPU 1
#endif

/* A computer, a phone or a browser. */
#if defined(__GNUC__) && \
    (defined(__SSE2__) || defined(__wasm_simd128__) || (defined(__aarch64__) && defined(__ARM_NEON)))
#define FOUR_FLOATS 1
typedef float four_floats __attribute__((vector_size(16), aligned(4), may_alias));
static inline four_floats four_at(const float *values) { return *(const four_floats *)values; }
#endif

#define STATIC_ASSERT(name, condition) typedef char name[(condition) ? 1 : -1]

/* A time since the stream began, in fixed-point samples. A float would lose whole samples within two days. */
typedef int64_t eecg_time;
#define TIME_BITS 20
#define ONE_SAMPLE ((eecg_time)1 << TIME_BITS)
#define SECONDS(seconds) ((eecg_time)((seconds) * RATE_HZ * ONE_SAMPLE + 0.5f))
#define END_OF_TIME ((eecg_time)1 << 60)
#define LONG_AGO (-END_OF_TIME)

/* A stretch of the caller's samples. */
typedef struct {
    int64_t start, end;
} eecg_gap;

/* The bridge keeps so many gaps, oldest first, and the last grows for as long as it lasts. If more come while
 * a beat waits for its label, the oldest two count as one. */
#define GAPS_KEPT 32

/* A run of missing samples that is too short to be a gap, by the low words of its ends. The latest are kept.
 */
typedef struct {
    uint32_t start, end;
} eecg_dropout;
#define DROPOUTS_KEPT 16

/* Stops at 16 s, which is longer than any interval that matters. */
static inline float samples_between(eecg_time earlier, eecg_time later) {
    const eecg_time interval = later - earlier;
    return (float)(interval < INT32_MAX ? (int32_t)interval : INT32_MAX) / ONE_SAMPLE;
}

/* The position of the sample at or before a time. */
static inline int64_t whole_samples(eecg_time time) {
    return (time - (time & (ONE_SAMPLE - 1))) / ONE_SAMPLE;
}

static inline int32_t in_samples(float rate_hz, float seconds) { return (int32_t)(seconds * rate_hz + 0.5f); }
static inline int64_t earlier_of(int64_t one, int64_t other) { return one < other ? one : other; }
static inline int64_t later_of(int64_t one, int64_t other) { return one > other ? one : other; }

/* fminf and fmaxf are library calls on a Cortex-M4. */
static inline float least(float one, float other) { return one < other ? one : other; }
static inline float most(float one, float other) { return one > other ? one : other; }

/* NAN comes out as `low`, so the result is always safe to turn into an integer. */
static inline float clip(float value, float low, float high) { return least(most(value, low), high); }

/* The nearest whole number, for values under 2^22, with halves to even. Adding so much leaves no fraction,
 * and the number in the low bits. Any other value gives some number, and nothing undefined. */
static inline int32_t nearest_whole(float value) {
    return (int32_t)(bits_of(value + 0x1.8p23f) & 0x7FFFFF) - 0x400000;
}

static inline float sign(float value) { return (float)((value > 0) - (value < 0)); }

/* Compare two positive sizes on a scale of -1 to 1: a bounded, cheap stand-in for a log ratio. */
static OUT_OF_LINE float contrast(float value, float reference) {
    return (value - reference) / (value + reference + 1e-30f);
}

/* Squash any finite number into -1 to 1, leaving small ones much as they are. */
static inline float softsign(float value) { return value / (1 + fabsf(value)); }

/* Add to a list that is kept newest first, and drop its oldest. */
static inline void put_first(float *list, int length, float newest) {
    for (int i = 0; i < length; i++) {
        const float older = list[i];
        list[i] = newest;
        newest = older;
    }
}

/* Move a running mean the share `rate` of the way to a new value. */
static inline void follow(float *mean, float value, float rate) { *mean += rate * (value - *mean); }

/* The dot product. `length` is a multiple of LANES, and not 0. */
float eecg_dot(const float *left, const float *right, int length);

/* memmove towards the start and memset, for a multiple of LANES floats. A small C library goes by bytes. */
void eecg_move_back(float *target, const float *source, int count);
void eecg_clear(float *values, int count);

#define IN_LANES(count) (((count) + LANES - 1) / LANES * LANES)

#endif
