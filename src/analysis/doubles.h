/* For kernels: vectors of doubles, whatever the precision of the fields. */
#pragma once

#include <string.h>

#include "base/vector.h"

enum { WIDTH = VECTOR_BYTES / sizeof(double) };

typedef double Doubles __attribute__((vector_size(VECTOR_BYTES)));

/* From any address. Lanes from `count` on are zero. */
INLINE Doubles load_doubles(const real *values, int64_t count) {
    typedef real Reals __attribute__((vector_size(WIDTH * sizeof(real))));
    Reals loaded = {0};
    memcpy(&loaded, values, (size_t)count * sizeof(real));
#if VECTOR_BYTES > 16 && defined(WHORL_SINGLE) /* GCC would convert a half at a time */
#if VECTOR_BYTES == 64
    return _mm512_cvtps_pd(loaded);
#else
    return _mm256_cvtps_pd(loaded);
#endif
#else
    return __builtin_convertvector(loaded, Doubles);
#endif
}

/* With the same sum of lanes. */
INLINE Doubles widened(Vector values) {
    real lanes[LANES];
    memcpy(lanes, &values, sizeof lanes);
    const Doubles first = load_doubles(lanes, WIDTH);
    return LANES > WIDTH ? first + load_doubles(lanes + LANES - WIDTH, WIDTH) : first;
}

INLINE double sum_of_lanes(Doubles values) {
    double sums[WIDTH];
    memcpy(sums, &values, sizeof sums);
    UNROLLED
    for (int half = WIDTH / 2; half > 0; half /= 2) {
        UNROLLED
        for (int lane = 0; lane < half; lane++)
            sums[lane] += sums[lane + half];
    }
    return sums[0];
}
