/* A number that stands for a text, so that ranks can compare theirs in one reduction. */
#pragma once

#include <stdint.h>

/* FNV-1a, going on from the mark of any `earlier` texts, or 0. NULL counts as empty. The result has
 * 52 bits, so a double holds it. */
static inline int64_t text_mark(int64_t earlier, const char *text) {
    uint64_t hash = 0xcbf29ce484222325 ^ (uint64_t)earlier;
    for (; text && *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return (int64_t)((hash ^ hash >> 52) & ((UINT64_C(1) << 52) - 1));
}
