/* LANES complex transforms at once, one in each lane. Neither direction is normalised.
 *
 *     modes  -- split -->  a line of parts  -- each part to points -->  slots
 *
 * The outer pass splits a line into a few `parts`, each small enough for the first-level cache and
 * independent of the others, so that a caller can work on a part between its two directions. */
#pragma once

#include "transform/simd/fft_plan.h"
#include "transform/simd/prefetch.h"

/* The outer pass takes modes from where they are, and leaves them where they are wanted. */
typedef struct {
    uintptr_t base;        /* an integer, since the modes may lie in several arrays */
    const int64_t *offset; /* in bytes, of each entry of the plan */
    int64_t max_mode;      /* modes beyond are zero going in, and dropped coming out; below n / 2 */
    bool adding;           /* for a join: to what is there */
    /* On the way, mode m may be multiplied by i (k_of_lane + m k_per_mode). */
    bool differentiated;
    real k_per_mode;
    Vector k_of_lane;
} Modes;

INLINE Complex *mode_at(uintptr_t base, int64_t offset) {
    return (Complex *)(base + (uintptr_t)offset); // NOLINT(performance-no-int-to-ptr)
}

/* `line` is plan->line_length long. A join fills `count` sets of modes, all of one max_mode. */
void KERNEL(fft_split)(const FftPlan *plan, const Modes *modes, Complex *line);
void KERNEL(fft_join)(const FftPlan *plan, Complex *line, const Modes modes[], int count);

/* `count` parts, of one line or of several. The i-th begins at first[i * stride]. */
typedef struct {
    Complex *first;
    int64_t stride, count;
} Parts;

INLINE Parts parts_of_line(const FftPlan *plan, Complex *line) {
    return (Parts){line, plan->part_stride, plan->parts};
}

/* In place. Meanwhile, one value is prefetched for every two that are transformed. */
void KERNEL(fft_parts_to_points)(const FftPlan *plan, const Parts *parts, Prefetcher *ahead);
void KERNEL(fft_parts_from_points)(const FftPlan *plan, const Parts *parts, Prefetcher *ahead);

/* Slot s is at first[s * stride]. */
typedef struct {
    Complex *first;
    int64_t stride;
    const Complex *phase; /* for each slot, if they are turned */
} Slots;

/* All the parts of a line, with their points somewhere else. The values to prefetch lie as far
 * apart as the slots. */
void KERNEL(fft_line_to_slots)(const FftPlan *plan, Complex *line, Slots slots, Prefetcher *ahead);
void KERNEL(fft_line_from_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                 Prefetcher *ahead);

/* Likewise, and each point is multiplied by its phase on the way. */
void KERNEL(fft_line_to_turned_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                      Prefetcher *ahead);
void KERNEL(fft_line_from_turned_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                        Prefetcher *ahead);
