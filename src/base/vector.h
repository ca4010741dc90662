/* Vectors for *.kernel.c files, as wide as the instruction set that the file is compiled for. They
 * take the ordinary operators, also with a `real` on one side. */
#pragma once

#include "base/isa.h"
#include "base/memory.h"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#ifdef WHORL_SINGLE
#define LANES (VECTOR_BYTES >> 2)
#else
#define LANES (VECTOR_BYTES >> 3)
#endif

/* The few operations that have no operator: INTRINSIC(max) is _mm512_max_pd, or its like. */
#if VECTOR_BYTES > 16
#include <immintrin.h>
#if VECTOR_BYTES == 64 && defined(WHORL_SINGLE)
#define INTRINSIC(name) _mm512_##name##_ps
#elif VECTOR_BYTES == 64
#define INTRINSIC(name) _mm512_##name##_pd
#elif defined(WHORL_SINGLE)
#define INTRINSIC(name) _mm256_##name##_ps
#else
#define INTRINSIC(name) _mm256_##name##_pd
#endif
#endif

/* For helpers whose constant arguments must fold away, and loops whose arrays must be registers. */
#define INLINE static inline __attribute__((always_inline))
#ifdef __clang__
#define UNROLLED _Pragma("clang loop unroll(full)")
#define ROLLED _Pragma("clang loop unroll(disable)")
#else
#define UNROLLED _Pragma("GCC unroll 16")
#define ROLLED _Pragma("GCC unroll 1")
#endif

typedef real Vector __attribute__((vector_size(VECTOR_BYTES)));

/* What a comparison of vectors gives: all bits set in the lanes where it holds. */
#ifdef WHORL_SINGLE
typedef int32_t Mask __attribute__((vector_size(VECTOR_BYTES)));
#else
typedef int64_t Mask __attribute__((vector_size(VECTOR_BYTES)));
#endif

/* LANES complex numbers. Arithmetic on them needs no shuffles. */
typedef struct {
    Vector re, im;
} Complex;

INLINE Vector broadcast(real value) {
    return value - (Vector){0};
}

/* 0, 1, 2, ... */
INLINE Vector lane_numbers(void) {
    Vector numbers = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        numbers[lane] = (real)lane;
    return numbers;
}

INLINE Vector choose(Mask where, Vector then, Vector otherwise) {
    return (Vector)((where & (Mask)then) | (~where & (Mask)otherwise));
}

INLINE Vector vector_max(Vector a, Vector b) {
#ifdef INTRINSIC
    return INTRINSIC(max)(a, b);
#else
    return choose((Mask)(a > b), a, b);
#endif
}

INLINE Vector vector_abs(Vector a) {
    return (Vector)((Mask)a & ~(Mask)broadcast((real)-0.0));
}

INLINE Vector vector_sqrt(Vector a) {
#ifdef INTRINSIC
    return INTRINSIC(sqrt)(a);
#else
    for (int lane = 0; lane < LANES; lane++)
        a[lane] = (real)sqrt(a[lane]);
    return a;
#endif
}

/* Member by member, since compilers copy whole structs through memory. */
INLINE Complex copy_of(const Complex *value) {
    return (Complex){value->re, value->im};
}

INLINE void assign(Complex *to, Complex value) {
    to->re = value.re;
    to->im = value.im;
}

/* Arithmetic on numbers below the normal range is a hundred times slower on x86. Between these two
 * calls, such results become zero. */
INLINE unsigned begin_flushing_to_zero(void) {
#ifdef __SSE__
    const unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON);
    return before;
#else
    return 0;
#endif
}

INLINE void end_flushing_to_zero(unsigned before) {
#ifdef __SSE__
    _mm_setcsr(before);
#else
    (void)before;
#endif
}

typedef enum { RE, IM } ReOrIm;

INLINE Vector *re_or_im(Complex *value, ReOrIm which) {
    return which == RE ? &value->re : &value->im;
}

/* Keeps the compiler from loading a value again for each use, where there are registers to spare.
 */
INLINE Vector in_register(Vector value) {
#if VECTOR_BYTES == 64
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* Which cache a prefetch fills. */
typedef enum { FIRST_LEVEL, SECOND_LEVEL } Cache;

/* The address is an integer, because it may lie beyond its array. */
INLINE void prefetch_vector(uintptr_t address, Cache cache) {
    const void *line = (const void *)address; // NOLINT(performance-no-int-to-ptr)
    if (cache == FIRST_LEVEL)
        __builtin_prefetch(line, 0, 3);
    else
        __builtin_prefetch(line, 0, 2);
}

INLINE void prefetch_value(uintptr_t address, Cache cache) {
    prefetch_vector(address, cache);
    if (sizeof(Complex) > CACHE_LINE_BYTES)
        prefetch_vector(address + CACHE_LINE_BYTES, cache);
}

INLINE Complex add(Complex a, Complex b) {
    return (Complex){a.re + b.re, a.im + b.im};
}

INLINE Complex subtract(Complex a, Complex b) {
    return (Complex){a.re - b.re, a.im - b.im};
}

INLINE Complex multiply(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE Complex scale(Vector factor, Complex a) {
    return (Complex){factor * a.re, factor * a.im};
}

/* sum + factor a */
INLINE Complex add_scaled(Complex sum, Vector factor, Complex a) {
    return (Complex){sum.re + factor * a.re, sum.im + factor * a.im};
}

INLINE Complex times_i(Complex a) {
    return (Complex){-a.im, a.re};
}

INLINE Complex conjugate(Complex a) {
    return (Complex){a.re, -a.im};
}

/* The real part of conj(a) b. */
INLINE Vector real_dot(Complex a, Complex b) {
    return a.re * b.re + a.im * b.im;
}
