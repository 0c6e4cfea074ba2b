/* Some boards' tools build everything with -Ofast, which lets the compiler reorder sums, merge roots whose
 * product would overflow, and assume that no float is NAN. This takes that back for the library's own files,
 * so include it first. A compiler may ignore it, so missing samples are told by their bits all the same.
 */
#ifndef EECG_STRICT_FLOATS_H
#define EECG_STRICT_FLOATS_H

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#if defined(__clang__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma clang diagnostic ignored "-Wunknown-pragmas"
#pragma float_control(precise, on)
#pragma clang diagnostic pop
#elif defined(__GNUC__)
#pragma GCC optimize("no-unsafe-math-optimizations", "no-associative-math", "no-reciprocal-math")
#pragma GCC optimize("no-finite-math-only")
#endif
#endif

#endif
