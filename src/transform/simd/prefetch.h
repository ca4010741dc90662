/* Memory that the next piece of work will need, fetched a little with each butterfly of this one.
 * A core can wait for only a dozen cache lines at once, so a burst of prefetches would stall it as
 * the loads themselves do. */
#pragma once

#include "base/vector.h"

enum { PREFETCH_MAX_RUNS = 256 };

/* Addresses are integers, because a prefetch may run past its array. */
typedef struct {
    uintptr_t first, end;
} AddressRun;

/* How far the prefetching has come. A kernel copies it, so as to keep it in registers. */
typedef struct {
    AddressRun rest;
    const AddressRun *next; /* the list ends with a run whose end is 0 */
    uintptr_t soon; /* or 0: contiguous values that are needed next, for the first-level cache */
} Cursor;

typedef struct {
    Cursor cursor;
    int count;
    AddressRun run[PREFETCH_MAX_RUNS + 1];
} Prefetcher;

INLINE void prefetch_clear(Prefetcher *ahead) {
    ahead->count = 0;
    ahead->run[0] = (AddressRun){0};
    ahead->cursor = (Cursor){.next = ahead->run};
}

/* Runs beyond the most that fit are left to the hardware. */
INLINE void prefetch_add_bytes(Prefetcher *ahead, const void *first, int64_t bytes) {
    if (bytes == 0 || ahead->count == PREFETCH_MAX_RUNS)
        return;
    const uintptr_t address = (uintptr_t)first;
    AddressRun *run = &ahead->run[ahead->count++];
    run[0] = (AddressRun){address, address + (uintptr_t)bytes};
    run[1].end = 0;
}

INLINE void prefetch_add(Prefetcher *ahead, const Complex *first, int64_t length) {
    prefetch_add_bytes(ahead, first, length * (int64_t)sizeof *first);
}

/* `count` values, `stride` apart; returns the address of the next. */
INLINE uintptr_t prefetch_values(uintptr_t address, int count, int64_t stride, Cache cache) {
    UNROLLED
    for (int i = 0; i < count; i++) {
        prefetch_value(address, cache);
        address += (uintptr_t)stride * sizeof(Complex);
        if (!__builtin_constant_p(stride))
            __asm__("" : "+r"(address)); /* one register, not one for each address */
    }
    return address;
}

/* The next `count` values of the runs. */
INLINE void prefetch_some(Cursor *cursor, int count, int64_t stride) {
    if (__builtin_expect(cursor->rest.first >= cursor->rest.end, false)) {
        if (cursor->next->end == 0)
            return;
        cursor->rest = *cursor->next++;
    }
    cursor->rest.first = prefetch_values(cursor->rest.first, count, stride, SECOND_LEVEL);
}

/* The next `count` of the values that are needed soon. */
INLINE void prefetch_soon(Cursor *cursor, int count) {
    if (cursor->soon)
        cursor->soon = prefetch_values(cursor->soon, count, 1, FIRST_LEVEL);
}
