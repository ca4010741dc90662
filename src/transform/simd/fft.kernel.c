#include "transform/simd/fft.h"

#include "transform/simd/butterfly.h"

typedef enum { TO_POINTS, TO_MODES } Direction;

/* Calls pass(radix, ...) with a constant radix, so that each gets code of its own. */
#define WITH_RADIX(radix, pass, ...)                                                               \
    switch (radix) {                                                                               \
    case 8:                                                                                        \
        pass(8, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 6:                                                                                        \
        pass(6, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 5:                                                                                        \
        pass(5, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 4:                                                                                        \
        pass(4, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 3:                                                                                        \
        pass(3, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    case 2:                                                                                        \
        pass(2, __VA_ARGS__);                                                                      \
        break;                                                                                     \
    default:                                                                                       \
        pass(1, __VA_ARGS__);                                                                      \
    }

INLINE void apply_twiddles(int radix, Complex x[], const Twiddle *twiddles) {
    UNROLLED
    for (int q = 1; q < radix; q++)
        x[q] =
            multiply(x[q], (Complex){broadcast(twiddles[q - 1].re), broadcast(twiddles[q - 1].im)});
}

INLINE void swap_parts(int radix, Complex x[]) {
    UNROLLED
    for (int q = 0; q < radix; q++)
        x[q] = (Complex){x[q].im, x[q].re};
}

/* Swapping real and imaginary parts before and after conjugates the operator, and costs nothing. */
INLINE void transform(int radix, Direction direction, Complex x[], bool twiddled,
                      const Twiddle *twiddles) {
    if (direction == TO_POINTS) {
        butterfly(radix, x);
        if (twiddled)
            apply_twiddles(radix, x, twiddles);
    } else {
        swap_parts(radix, x);
        if (twiddled)
            apply_twiddles(radix, x, twiddles);
        butterfly(radix, x);
        swap_parts(radix, x);
    }
}

INLINE void load(int radix, Complex x[], const Complex *from, int64_t stride) {
    UNROLLED
    for (int q = 0; q < radix; q++)
        x[q] = (Complex){from[q * stride].re, from[q * stride].im};
}

INLINE void store(int radix, const Complex x[], Complex *to, int64_t stride) {
    UNROLLED
    for (int q = 0; q < radix; q++) {
        to[q * stride].re = x[q].re;
        to[q * stride].im = x[q].im;
    }
}

/* The outer pass reads or writes only the kept modes: position i = j + q leg holds mode i in the
 * first half of the line, and i - n in the second. */
INLINE void outer_pass(int radix, Direction direction, const FftPlan *plan, Modes modes,
                       Complex *line, Prefetcher *ahead) {
    const int64_t leg = plan->pass[0].leg, n = plan->n, top = plan->max_mode;
    const Twiddle *twiddles = plan->pass[0].twiddles;
    PrefetchRun now = ahead->now;
    for (int64_t j = 0; j < leg; j++, twiddles += radix - 1) {
        Complex x[FFT_MAX_RADIX];
        prefetch_some(ahead, &now);
        if (direction == TO_POINTS) {
            UNROLLED
            for (int q = 0; q < radix; q++) {
                const int64_t i = j + q * leg;
                if (2 * q < radix && i <= top)
                    load(1, &x[q], &modes.positive[i], 0);
                else if (2 * q + 2 > radix && i - n >= -top)
                    load(1, &x[q], &modes.negative[i - n], 0);
                else
                    x[q] = (Complex){{0}, {0}};
            }
            transform(radix, direction, x, true, twiddles);
            store(radix, x, line + j, leg);
        } else {
            load(radix, x, line + j, leg);
            transform(radix, direction, x, true, twiddles);
            UNROLLED
            for (int q = 0; q < radix; q++) {
                const int64_t i = j + q * leg;
                if (2 * q < radix && i <= top)
                    store(1, &x[q], &modes.positive[i], 0);
                else if (2 * q + 2 > radix && i - n >= -top)
                    store(1, &x[q], &modes.negative[i - n], 0);
            }
        }
    }
    ahead->now = now;
}

INLINE void middle_pass(int radix, Direction direction, const FftPass *pass, Complex *part,
                        int64_t length, Prefetcher *ahead) {
    const int64_t leg = pass->leg;
    PrefetchRun now = ahead->now;
    for (Complex *span = part; span < part + length; span += radix * leg) {
        const Twiddle *twiddles = pass->twiddles;
        for (int64_t j = 0; j < leg; j++, twiddles += radix - 1) {
            Complex x[FFT_MAX_RADIX];
            prefetch_some(ahead, &now);
            load(radix, x, span + j, leg);
            transform(radix, direction, x, true, twiddles);
            store(radix, x, span + j, leg);
        }
    }
    ahead->now = now;
}

INLINE void leaf_pass(int radix, Direction direction, Slots from, Slots to, Range slots,
                      Prefetcher *ahead) {
    PrefetchRun now = ahead->now;
    for (int64_t slot = slots.first; slot < slots.first + slots.count; slot += radix) {
        Complex x[FFT_MAX_RADIX];
        prefetch_some(ahead, &now);
        load(radix, x, from.first + slot * from.stride, from.stride);
        transform(radix, direction, x, false, NULL);
        store(radix, x, to.first + slot * to.stride, to.stride);
    }
    ahead->now = now;
}

void KERNEL(fft_split)(const FftPlan *plan, Modes modes, Complex *line, Prefetcher *ahead) {
    WITH_RADIX(plan->pass[0].radix, outer_pass, TO_POINTS, plan, modes, line, ahead)
}

void KERNEL(fft_join)(const FftPlan *plan, Complex *line, Modes modes, Prefetcher *ahead) {
    WITH_RADIX(plan->pass[0].radix, outer_pass, TO_MODES, plan, modes, line, ahead)
}

void KERNEL(fft_part_to_points)(const FftPlan *plan, int part, Complex *line, Slots slots,
                                Prefetcher *ahead) {
    const Range range = {part * fft_part_length(plan), fft_part_length(plan)};
    const FftPass *leaves = &plan->pass[plan->passes - 1];
    for (const FftPass *pass = &plan->pass[1]; pass < leaves; pass++)
        WITH_RADIX(pass->radix, middle_pass, TO_POINTS, pass, line + range.first, range.count,
                   ahead)
    WITH_RADIX(leaves->radix, leaf_pass, TO_POINTS, (Slots){line, 1}, slots, range, ahead)
}

void KERNEL(fft_part_from_points)(const FftPlan *plan, int part, Slots slots, Complex *line,
                                  Prefetcher *ahead) {
    const Range range = {part * fft_part_length(plan), fft_part_length(plan)};
    const FftPass *leaves = &plan->pass[plan->passes - 1];
    WITH_RADIX(leaves->radix, leaf_pass, TO_MODES, slots, (Slots){line, 1}, range, ahead)
    for (const FftPass *pass = leaves - 1; pass > plan->pass; pass--)
        WITH_RADIX(pass->radix, middle_pass, TO_MODES, pass, line + range.first, range.count, ahead)
}
