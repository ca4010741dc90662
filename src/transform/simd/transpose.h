/* The transpose of LANES vectors, in registers. */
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

#ifdef __clang__
#define SHUFFLE(a, b, source, d) __builtin_shufflevector(a, b, EACH_LANE(source, d, 0))
#else
#define SHUFFLE(a, b, source, d) __builtin_shuffle(a, b, (Mask){EACH_LANE(source, d, 0)})
#endif

/* Where a lane of the upper and the lower row comes from, counting through both. */
#define UPPER_SOURCE(d, lane) ((lane) & (d) ? LANES + (lane) - (d) : (lane))
#define LOWER_SOURCE(d, lane) ((lane) & (d) ? LANES + (lane) : (lane) + (d))

/* Swaps the off-diagonal d x d blocks of every 2d x 2d block. */
#define SWAP_BLOCKS(rows, d)                                                                       \
    UNROLLED                                                                                       \
    for (int row = 0; row < LANES; row++)                                                          \
        if ((row & (d)) == 0) {                                                                    \
            const Vector upper = (rows)[row], lower = (rows)[row | (d)];                           \
            (rows)[row] = SHUFFLE(upper, lower, UPPER_SOURCE, d);                                  \
            (rows)[row | (d)] = SHUFFLE(upper, lower, LOWER_SOURCE, d);                            \
        }

INLINE void transpose(Vector rows[LANES]) {
    SWAP_BLOCKS(rows, 1)
#if LANES > 2
    SWAP_BLOCKS(rows, 2)
#endif
#if LANES > 4
    SWAP_BLOCKS(rows, 4)
#endif
#if LANES > 8
    SWAP_BLOCKS(rows, 8)
#endif
}
