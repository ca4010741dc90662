/* LANES complex transforms at once, one in each lane. Neither direction is normalised.
 *
 * The outer pass splits a line into a few `parts`, each small enough for the first-level cache and
 * independent of the others, so that a caller can work on a part between its two directions. */
#pragma once

#include "transform/simd/fft_plan.h"
#include "transform/simd/prefetch.h"

/* Mode m is at positive[m] if m >= 0, and otherwise at negative[m]. */
typedef struct {
    Complex *positive, *negative;
} Modes;

/* In the line itself, with the negative modes last. What lies between them is never read. */
INLINE Modes modes_in_line(const FftPlan *plan, Complex *line) {
    return (Modes){line, line + plan->n};
}

/* In rising order, as in a Field. */
INLINE Modes modes_in_pencil(const FftPlan *plan, real *pencil) {
    Complex *zero = (Complex *)pencil + plan->max_mode;
    return (Modes){zero, zero};
}

/* Slot s is at first[s * stride]. */
typedef struct {
    Complex *first;
    int64_t stride;
} Slots;

INLINE int fft_parts(const FftPlan *plan) {
    return plan->pass[0].radix;
}

INLINE int64_t fft_part_length(const FftPlan *plan) {
    return plan->pass[0].leg;
}

/* `line` is the work space, n long. It may hold the modes, the slots or both. */
void KERNEL(fft_split)(const FftPlan *plan, Modes modes, Complex *line, Prefetcher *ahead);
void KERNEL(fft_part_to_points)(const FftPlan *plan, int part, Complex *line, Slots slots,
                                Prefetcher *ahead);
void KERNEL(fft_part_from_points)(const FftPlan *plan, int part, Slots slots, Complex *line,
                                  Prefetcher *ahead);
void KERNEL(fft_join)(const FftPlan *plan, Complex *line, Modes modes, Prefetcher *ahead);

INLINE void fft_to_points(const FftPlan *plan, Modes modes, Complex *line, Slots slots,
                          Prefetcher *ahead) {
    KERNEL(fft_split)(plan, modes, line, ahead);
    for (int part = 0; part < fft_parts(plan); part++)
        KERNEL(fft_part_to_points)(plan, part, line, slots, ahead);
}

INLINE void fft_to_modes(const FftPlan *plan, Slots slots, Complex *line, Modes modes,
                         Prefetcher *ahead) {
    for (int part = 0; part < fft_parts(plan); part++)
        KERNEL(fft_part_from_points)(plan, part, slots, line, ahead);
    KERNEL(fft_join)(plan, line, modes, ahead);
}
