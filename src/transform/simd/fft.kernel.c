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

/* The bound is a constant, so that every compiler unrolls the loop before it knows the radix. */
#define FOR_EACH_VALUE(q, radix)                                                                   \
    UNROLLED                                                                                       \
    for (int(q) = 0; (q) < FFT_MAX_RADIX; (q)++)                                                   \
        if ((q) < (radix))

INLINE void apply_twiddles(int radix, Complex x[], const Twiddle *twiddles) {
    FOR_EACH_VALUE (q, radix - 1) {
        x[q + 1] =
            multiply(x[q + 1], (Complex){broadcast(twiddles[q].re), broadcast(twiddles[q].im)});
    }
}

INLINE void swap_parts(int radix, Complex x[]) {
    FOR_EACH_VALUE (q, radix) {
        x[q] = (Complex){x[q].im, x[q].re};
    }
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

/* Hides a pointer's value from the optimiser, which would otherwise keep the address of every value
 * of a butterfly in a variable of its own, and run out of registers. */
INLINE Complex *advanced(Complex *pointer, int64_t stride) {
    pointer += stride;
    if (!__builtin_constant_p(stride))
        __asm__("" : "+r"(pointer));
    return pointer;
}

/* Part by part, since compilers copy whole structs through memory. */
INLINE void move(bool loading, Complex *value, Complex *memory) {
    Complex *to = loading ? value : memory, *from = loading ? memory : value;
    to->re = from->re;
    to->im = from->im;
}

INLINE void move_all(int radix, bool loading, Complex x[], Complex *memory, int64_t stride) {
    FOR_EACH_VALUE (q, radix) {
        move(loading, &x[q], memory);
        memory = advanced(memory, stride);
    }
}

INLINE void load(int radix, Complex x[], Complex *from, int64_t stride) {
    move_all(radix, true, x, from, stride);
}

INLINE void store(int radix, Complex x[], Complex *to, int64_t stride) {
    move_all(radix, false, x, to, stride);
}

/* The kept modes of butterfly j of the outer pass. */
INLINE void move_kept(int radix, int low, int high, bool loading, Complex x[], Modes modes,
                      int64_t j, int64_t leg) {
    Complex *rising = modes.positive + j, *falling = modes.negative + j;
    FOR_EACH_VALUE (q, radix) {
        if (q < low) {
            move(loading, &x[q], rising);
            rising = advanced(rising, leg);
        }
        if (q < high) {
            falling = advanced(falling, -leg);
            move(loading, &x[radix - 1 - q], falling);
        }
    }
}

INLINE void outer_stretch(int radix, int low, int high, Direction direction, const FftPass *pass,
                          Range butterflies, Modes modes, Complex *line, Prefetcher *ahead) {
    const int64_t leg = pass->leg;
    const Twiddle *twiddles = pass->twiddles + butterflies.first * (radix - 1);
    Cursor cursor = prefetch_resume(ahead);
    for (int64_t j = butterflies.first; j < butterflies.first + butterflies.count; j++) {
        Complex x[FFT_MAX_RADIX];
        prefetch_some(&cursor, radix);
        if (direction == TO_POINTS) {
            FOR_EACH_VALUE (q, radix) {
                x[q] = (Complex){{0}, {0}};
            }
            move_kept(radix, low, high, true, x, modes, j, leg);
            transform(radix, direction, x, true, twiddles);
            store(radix, x, line + j, leg);
        } else {
            load(radix, x, line + j, leg);
            transform(radix, direction, x, true, twiddles);
            move_kept(radix, low, high, false, x, modes, j, leg);
        }
        twiddles += radix - 1;
    }
    prefetch_pause(ahead, cursor);
}

/* The three stretches of the 2/3 rule get code of their own, with no test for each value. */
INLINE void outer_pass(int radix, Direction direction, const FftPlan *plan, Modes modes,
                       Complex *line, Prefetcher *ahead) {
    const int fewer = radix / 3, more = fewer + 1, middle = (radix + 1) / 3;
    const bool usual = radix == 8 || radix == 4;
    const FftPass *pass = &plan->pass[0];
    for (const FftStretch *s = plan->stretch; s < plan->stretch + plan->stretches; s++) {
        if (usual && s->low == more && s->high == fewer)
            outer_stretch(radix, more, fewer, direction, pass, s->butterflies, modes, line, ahead);
        else if (usual && s->low == middle && s->high == middle)
            outer_stretch(radix, middle, middle, direction, pass, s->butterflies, modes, line,
                          ahead);
        else if (usual && s->low == fewer && s->high == more)
            outer_stretch(radix, fewer, more, direction, pass, s->butterflies, modes, line, ahead);
        else
            outer_stretch(radix, s->low, s->high, direction, pass, s->butterflies, modes, line,
                          ahead);
    }
}

INLINE void middle_pass(int radix, Direction direction, int64_t leg, const FftPass *pass,
                        Complex *part, int64_t length, Prefetcher *ahead) {
    Cursor cursor = prefetch_resume(ahead);
    for (Complex *span = part; span < part + length; span += radix * leg) {
        const Twiddle *twiddles = pass->twiddles;
        for (Complex *first = span; first < span + leg; first++, twiddles += radix - 1) {
            Complex x[FFT_MAX_RADIX];
            prefetch_some(&cursor, radix);
            load(radix, x, first, leg);
            transform(radix, direction, x, true, twiddles);
            store(radix, x, first, leg);
        }
    }
    prefetch_pause(ahead, cursor);
}

INLINE void leaf_pass(int radix, Direction direction, int64_t stride, Complex *slots, Complex *part,
                      int64_t length, Prefetcher *ahead) {
    Cursor cursor = prefetch_resume(ahead);
    for (Complex *leaf = part; leaf < part + length; leaf += radix, slots += radix * stride) {
        Complex x[FFT_MAX_RADIX];
        prefetch_some(&cursor, radix);
        if (direction == TO_POINTS) {
            load(radix, x, leaf, 1);
            transform(radix, direction, x, false, NULL);
            store(radix, x, slots, stride);
        } else {
            load(radix, x, slots, stride);
            transform(radix, direction, x, false, NULL);
            store(radix, x, leaf, 1);
        }
    }
    prefetch_pause(ahead, cursor);
}

/* The usual strides get code of their own, in which every address is a constant offset. */
INLINE void run_middle(Direction direction, const FftPass *pass, Complex *part, int64_t length,
                       Prefetcher *ahead) {
    if (pass->leg == 8) {
        WITH_RADIX(pass->radix, middle_pass, direction, 8, pass, part, length, ahead);
    } else {
        WITH_RADIX(pass->radix, middle_pass, direction, pass->leg, pass, part, length, ahead);
    }
}

INLINE void run_leaves(Direction direction, int radix, Slots slots, Complex *line, Range part,
                       Prefetcher *ahead) {
    Complex *first = slots.first + part.first * slots.stride;
    if (radix == 8 && slots.stride == 1) {
        leaf_pass(8, direction, 1, first, line + part.first, part.count, ahead);
    } else {
        WITH_RADIX(radix, leaf_pass, direction, slots.stride, first, line + part.first, part.count,
                   ahead);
    }
}

void KERNEL(fft_split)(const FftPlan *plan, Modes modes, Complex *line, Prefetcher *ahead) {
    WITH_RADIX(plan->pass[0].radix, outer_pass, TO_POINTS, plan, modes, line, ahead);
}

void KERNEL(fft_join)(const FftPlan *plan, Complex *line, Modes modes, Prefetcher *ahead) {
    WITH_RADIX(plan->pass[0].radix, outer_pass, TO_MODES, plan, modes, line, ahead);
}

void KERNEL(fft_part_to_points)(const FftPlan *plan, int part, Complex *line, Slots slots,
                                Prefetcher *ahead) {
    const Range range = {part * fft_part_length(plan), fft_part_length(plan)};
    const FftPass *leaves = &plan->pass[plan->passes - 1];
    for (const FftPass *pass = &plan->pass[1]; pass < leaves; pass++)
        run_middle(TO_POINTS, pass, line + range.first, range.count, ahead);
    run_leaves(TO_POINTS, leaves->radix, slots, line, range, ahead);
}

void KERNEL(fft_part_from_points)(const FftPlan *plan, int part, Slots slots, Complex *line,
                                  Prefetcher *ahead) {
    const Range range = {part * fft_part_length(plan), fft_part_length(plan)};
    const FftPass *leaves = &plan->pass[plan->passes - 1];
    run_leaves(TO_MODES, leaves->radix, slots, line, range, ahead);
    for (const FftPass *pass = leaves - 1; pass > plan->pass; pass--)
        run_middle(TO_MODES, pass, line + range.first, range.count, ahead);
}
