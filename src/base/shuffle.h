/* For kernels: moving values between the lanes of vectors. */
#pragma once

#include "base/vector.h"

#define LIST_2(f, d, first) f(d, first), f(d, (first) + 1)
#define LIST_4(f, d, first) LIST_2(f, d, first), LIST_2(f, d, (first) + 2)
#define LIST_8(f, d, first) LIST_4(f, d, first), LIST_4(f, d, (first) + 4)
#define LIST_16(f, d, first) LIST_8(f, d, first), LIST_8(f, d, (first) + 8)

#if LANES == 2
#define EACH_LANE LIST_2
#elif LANES == 4
#define EACH_LANE LIST_4
#elif LANES == 8
#define EACH_LANE LIST_8
#else
#define EACH_LANE LIST_16
#endif

/* Lane i of the result is lane source(argument, i) of a and b, counting through both. */
#ifdef __clang__
#define SHUFFLE(a, b, source, argument)                                                            \
    __builtin_shufflevector(a, b, EACH_LANE(source, argument, 0))
#else
#define SHUFFLE(a, b, source, argument)                                                            \
    __builtin_shuffle(a, b, (Mask){EACH_LANE(source, argument, 0)})
#endif

typedef enum { LOWER, UPPER } Half;

#define HALVES(half, lane) ((lane) + ((lane) / (LANES / 2) + (half)) * (LANES / 2))

/* One half of the lanes of a, and then the same half of b. */
INLINE Complex halves(Half half, Complex a, Complex b) {
    if (half == LOWER)
        return (Complex){SHUFFLE(a.re, b.re, HALVES, LOWER), SHUFFLE(a.im, b.im, HALVES, LOWER)};
    return (Complex){SHUFFLE(a.re, b.re, HALVES, UPPER), SHUFFLE(a.im, b.im, HALVES, UPPER)};
}

/* Two values whose upper lanes are empty can share one. */
INLINE Complex paired(Complex lower, Complex upper) {
    return halves(LOWER, lower, upper);
}

INLINE Complex unpaired(Complex pair, Half half) {
    return halves(half, pair, (Complex){{0}, {0}});
}
