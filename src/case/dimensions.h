/* One point along z makes a flow two-dimensional. It then has the first two axes, and its vectors
 * have the first two components. The third is kept, and is exactly 0. */
#pragma once

#include "base/numbers.h"

/* Of a grid, or a box, with n points. */
static inline int dimensions_of(const int64_t n[AXES]) {
    return n[Z] == 1 ? 2 : AXES;
}
