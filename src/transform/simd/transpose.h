/* The transpose of LANES vectors, in registers. */
#pragma once

#include "base/shuffle.h"

/* Processors shuffle cheaply, and without overwriting an operand, either within chunks of 16 bytes
 * or whole chunks. */
enum { CHUNK = 16 / sizeof(real), MOST_UNITS = 4 };

/* Each `group` of lanes takes every other `unit` of that group of a, and then of b. */
#define DEAL(unit, group, odd, lane)                                                               \
    ((lane) / (group) * (group) + (lane) % (group)*2 / (group)*LANES +                             \
     ((lane) / (unit)*2 + (odd)) * (unit) % (group) + (lane) % (unit))
#define DEAL_LANES(odd, lane) DEAL(1, CHUNK, odd, lane)
#define DEAL_CHUNKS(odd, lane) DEAL(CHUNK, LANES, odd, lane)

INLINE Vector dealt(int unit, bool odd, Vector a, Vector b) {
    if (unit == 1)
        return odd ? SHUFFLE(a, b, DEAL_LANES, 1) : SHUFFLE(a, b, DEAL_LANES, 0);
    return odd ? SHUFFLE(a, b, DEAL_CHUNKS, 1) : SHUFFLE(a, b, DEAL_CHUNKS, 0);
}

/* Deals `count` rows, `unit` apart, into their even units and their odd ones. */
INLINE void deal(int unit, int count, Vector rows[]) {
    Vector before[MOST_UNITS];
    UNROLLED
    for (int64_t i = 0; i < MOST_UNITS; i++)
        before[i] = rows[i % count * unit];
    UNROLLED
    for (int64_t i = 0; i < MOST_UNITS; i++)
        if (i < count)
            rows[i * unit] =
                dealt(unit, 2 * i >= count, before[2 * i % count], before[2 * i % count + 1]);
}

/* One deal transposes 2 x 2 units, and two deals 4 x 4. */
INLINE void transpose_units(int unit, int count, Vector rows[]) {
    if (count > 1)
        deal(unit, count, rows);
    if (count > 2)
        deal(unit, count, rows);
}

INLINE void transpose(Vector rows[LANES]) {
    UNROLLED
    for (int first = 0; first < LANES; first += CHUNK)
        transpose_units(1, CHUNK, rows + first);
    UNROLLED
    for (int first = 0; first < CHUNK; first++)
        transpose_units(CHUNK, LANES / CHUNK, rows + first);
}
