/* Memory that the next piece of work will need, fetched a little with each butterfly of this one.
 * A core can wait for only a dozen cache lines at once, so a burst of prefetches would stall it as
 * the loads themselves do. */
#pragma once

#include "base/memory.h"
#include "base/vector.h"

enum { PREFETCH_MAX_RUNS = 256 };

typedef struct {
    uintptr_t address;
    int64_t stride_bytes, count;
} PrefetchRun;

typedef struct {
    PrefetchRun now;
    int64_t per_butterfly, total;
    int next, runs;
    PrefetchRun run[PREFETCH_MAX_RUNS];
} Prefetcher;

INLINE void prefetch_clear(Prefetcher *ahead) {
    ahead->now.count = ahead->total = ahead->next = ahead->runs = 0;
}

/* Runs beyond the most that fit are left to the hardware. */
INLINE void prefetch_add(Prefetcher *ahead, const Complex *first, int64_t stride, int64_t count) {
    if (ahead->runs == PREFETCH_MAX_RUNS)
        return;
    ahead->run[ahead->runs++] =
        (PrefetchRun){(uintptr_t)first, stride * (int64_t)sizeof(Complex), count};
    ahead->total += count;
}

INLINE void prefetch_spread(Prefetcher *ahead, int64_t butterflies) {
    ahead->per_butterfly = divide_up(ahead->total, max_int(1, butterflies));
}

/* `now` is the caller's copy of ahead->now, which stays in registers through a pass. */
INLINE void prefetch_some(Prefetcher *ahead, PrefetchRun *now) {
    if (now->count <= 0) {
        if (ahead->next == ahead->runs)
            return;
        *now = ahead->run[ahead->next++];
    }
    int64_t left = ahead->per_butterfly;
    now->count -= left;
    do {
        for (size_t byte = 0; byte < sizeof(Complex); byte += CACHE_LINE_BYTES)
            __builtin_prefetch((const void *)(now->address + byte), 0, 2);
        now->address += (uintptr_t)now->stride_bytes;
    } while (--left > 0);
}
