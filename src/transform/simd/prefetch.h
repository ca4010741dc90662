/* Memory that the next piece of work will need, fetched a little with each butterfly of this one.
 * A core can wait for only a dozen cache lines at once, so a burst of prefetches would stall it as
 * the loads themselves do. */
#pragma once

#include "base/memory.h"
#include "base/vector.h"
#include "transform/simd/fft_plan.h"

enum { PREFETCH_MAX_RUNS = 256 };

/* What is left of a run of Complex values at equal distances. */
typedef struct {
    uintptr_t address;
    int64_t stride_bytes, count;
} Cursor;

typedef struct {
    Cursor run[PREFETCH_MAX_RUNS + 1], *now, *end; /* *end is empty */
} Prefetcher;

INLINE void prefetch_clear(Prefetcher *ahead) {
    ahead->now = ahead->end = ahead->run;
    *ahead->end = (Cursor){0};
}

/* Runs beyond the most that fit are left to the hardware. */
INLINE void prefetch_add(Prefetcher *ahead, const Complex *first, int64_t stride, int64_t count) {
    if (ahead->end == ahead->run + PREFETCH_MAX_RUNS)
        return;
    *ahead->end++ = (Cursor){(uintptr_t)first, stride * (int64_t)sizeof(Complex), count};
    *ahead->end = (Cursor){0};
}

/* Between these two, a pass keeps the cursor in registers. */
INLINE Cursor prefetch_resume(const Prefetcher *ahead) {
    return *ahead->now;
}

INLINE void prefetch_pause(Prefetcher *ahead, Cursor cursor) {
    if (cursor.count > 0) {
        ahead->now->address = cursor.address;
        ahead->now->count = cursor.count;
    } else if (ahead->now < ahead->end) {
        ahead->now++;
    }
}

/* Into the second-level cache. The address is an integer because it may run past its array. */
INLINE void prefetch_line(uintptr_t address) {
    __builtin_prefetch((const void *)address, 0, 2); // NOLINT(performance-no-int-to-ptr)
}

/* One value for every two that a butterfly works on: about what memory can deliver meanwhile. */
INLINE void prefetch_some(Cursor *cursor, int radix) {
    if (cursor->count <= 0)
        return;
    cursor->count -= radix / 2;
    UNROLLED
    for (int i = 0; i < FFT_MAX_RADIX / 2; i++) {
        if (i >= radix / 2)
            continue;
        prefetch_line(cursor->address);
        if (sizeof(Complex) > CACHE_LINE_BYTES)
            prefetch_line(cursor->address + CACHE_LINE_BYTES);
        cursor->address += (uintptr_t)cursor->stride_bytes;
        __asm__("" : "+r"(cursor->address)); /* one register, not one for each address */
    }
}
