/* The passes within a part. The last, which has no twiddles, is the `leaves`. For the usual sizes
 * the last two passes are one codelet of constant shape, since general loops cost too much. */
#include "transform/simd/fft.h"
#include "transform/simd/pass.h"

/* The points lie in the line itself, or in slots, where they may be multiplied by phases. */
typedef enum { IN_LINE, IN_SLOTS, IN_TURNED_SLOTS } Where;

/* What the passes carry along. */
typedef struct {
    Complex *slot;
    int64_t stride; /* of the points, and of the values to prefetch */
    Cursor cursor;
    const Complex *phase;
} Walk;

/* At least one value is prefetched for two: half by the leaves and half by the pass before them, or
 * where values are small and so the bookkeeping weighs more, all by the leaves. */
enum { LEAVES_PREFETCH_ALL = sizeof(Complex) <= CACHE_LINE_BYTES };

INLINE void prefetch_with_butterfly(int radix, Direction direction, bool strided, bool leaf,
                                    Walk *walk) {
    const int shares = LEAVES_PREFETCH_ALL && !strided ? 2 * leaf : 1;
    const int count = shares * ((radix + (strided ? 2 : 3)) / 4) + (strided && leaf);
    if (count > 0)
        prefetch_some(&walk->cursor, count, strided ? walk->stride : 1);
    if (count > 0 && !strided && direction == TO_MODES)
        prefetch_soon(&walk->cursor, count);
}

INLINE void middle_butterfly(int radix, Direction direction, bool twiddled, const Twiddle *twiddles,
                             Complex *first, int64_t leg) {
    Complex x[FFT_MAX_RADIX];
    load(radix, x, first, leg);
    transform(radix, direction, x, twiddled, twiddles);
    store(radix, x, first, leg);
}

INLINE void upper_pass(int radix, Direction direction, const FftPass *pass, Complex *part,
                       int64_t length) {
    const int64_t leg = pass->leg;
    for (Complex *span = part; span < part + length; span += radix * leg)
        for (int64_t j = 0; j < leg; j++)
            middle_butterfly(radix, direction, true, pass->twiddles + j * (radix - 1), span + j,
                             leg);
}

/* The passes after the outer one and before `end`. */
static void upper_passes(Direction direction, const FftPlan *plan, const FftPass *end,
                         Complex *part) {
    if (direction == TO_POINTS) {
        for (const FftPass *pass = plan->pass + 1; pass < end; pass++)
            WITH_RADIX(pass->radix, upper_pass, TO_POINTS, pass, part, plan->part_length);
    } else {
        for (const FftPass *pass = end - 1; pass > plan->pass; pass--)
            WITH_RADIX(pass->radix, upper_pass, TO_MODES, pass, part, plan->part_length);
    }
}

INLINE void turn_points(int radix, Complex x[], Walk *walk) {
    FOR_EACH_VALUE (q, radix) {
        x[q] = multiply(walk->phase[q], x[q]);
    }
    walk->phase += radix;
}

INLINE void leaves(int radix, Direction direction, Where where, Walk *walk, Complex *first,
                   int64_t length) {
    const bool to_points = direction == TO_POINTS, strided = where != IN_LINE;
    const int64_t stride = strided ? walk->stride : 1;
    ROLLED
    for (Complex *leaf = first; leaf < first + length; leaf += radix) {
        Complex x[FFT_MAX_RADIX], *points = strided ? walk->slot : leaf;
        prefetch_with_butterfly(radix, direction, strided, true, walk);
        if (strided)
            walk->slot += radix * stride;
        if (strided && to_points) /* stores to slots would each wait for their line */
            prefetch_values((uintptr_t)walk->slot, radix, stride, FIRST_LEVEL);
        load(radix, x, to_points ? leaf : points, to_points ? 1 : stride);
        if (where == IN_TURNED_SLOTS && !to_points)
            turn_points(radix, x, walk);
        transform(radix, direction, x, false, NULL);
        if (where == IN_TURNED_SLOTS && to_points)
            turn_points(radix, x, walk);
        store(radix, x, to_points ? points : leaf, to_points ? stride : 1);
    }
}

INLINE void codelet(int radix, int leaf, Direction direction, Where where, Walk *walk,
                    const Twiddle *twiddles, Complex *first) {
    const bool twiddled = !fft_is_prime_factor(radix, leaf);
    if (direction == TO_MODES)
        leaves(leaf, TO_MODES, where, walk, first, (int64_t)radix * leaf);
    if (twiddled) { /* but for the first butterfly, whose twiddles are all 1 */
        prefetch_with_butterfly(radix, direction, where != IN_LINE, false, walk);
        middle_butterfly(radix, direction, false, NULL, first, leaf);
    }
    ROLLED
    for (Complex *value = first + twiddled; value < first + leaf; value++) {
        twiddles += radix - 1;
        prefetch_with_butterfly(radix, direction, where != IN_LINE, false, walk);
        middle_butterfly(radix, direction, twiddled, twiddles, value, leaf);
    }
    if (direction == TO_POINTS)
        leaves(leaf, TO_POINTS, where, walk, first, (int64_t)radix * leaf);
}

/* `radix` is that of `pass`: the first pass of the codelets, or if `leaf` is 0, the leaves. */
INLINE void run_parts(int radix, int leaf, Direction direction, Where where, const FftPlan *plan,
                      const FftPass *pass, Parts parts, Walk *walk) {
    const bool upper = pass > plan->pass + 1;
    const int64_t length = plan->part_length;
    const Twiddle *twiddles = pass->twiddles;
    for (Complex *part = parts.first; parts.count-- > 0; part += parts.stride) {
        if (upper && direction == TO_POINTS)
            upper_passes(TO_POINTS, plan, pass, part);
        if (leaf > 0) {
            for (Complex *first = part; first < part + length; first += (int64_t)radix * leaf)
                codelet(radix, leaf, direction, where, walk, twiddles, first);
        } else if (radix <= FFT_MAX_LEAF) {
            leaves(radix, direction, where, walk, part, length);
        }
        if (upper && direction == TO_MODES)
            upper_passes(TO_MODES, plan, pass, part);
    }
}

INLINE void transform_parts(Direction direction, Where where, const FftPlan *plan, Parts parts,
                            Slots slots, Prefetcher *ahead) {
    const FftPass *last = &plan->pass[plan->passes - 1];
    Walk walk = {slots.first, slots.stride, ahead->cursor, slots.phase};
    if (plan->passes == 2 || !fft_is_codelet(last[-1].radix, last->radix)) {
        WITH_RADIX(last->radix, run_parts, 0, direction, where, plan, last, parts, &walk);
    } else if (last->radix == 8) {
        WITH_RADIX(last[-1].radix, run_parts, 8, direction, where, plan, last - 1, parts, &walk);
    } else {
        run_parts(5, 6, direction, where, plan, last - 1, parts, &walk);
    }
    ahead->cursor = walk.cursor;
}

void KERNEL(fft_parts_to_points)(const FftPlan *plan, const Parts *parts, Prefetcher *ahead) {
    transform_parts(TO_POINTS, IN_LINE, plan, *parts, (Slots){0}, ahead);
}

void KERNEL(fft_parts_from_points)(const FftPlan *plan, const Parts *parts, Prefetcher *ahead) {
    transform_parts(TO_MODES, IN_LINE, plan, *parts, (Slots){0}, ahead);
}

void KERNEL(fft_line_to_slots)(const FftPlan *plan, Complex *line, Slots slots, Prefetcher *ahead) {
    transform_parts(TO_POINTS, IN_SLOTS, plan, parts_of_line(plan, line), slots, ahead);
}

void KERNEL(fft_line_from_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                 Prefetcher *ahead) {
    transform_parts(TO_MODES, IN_SLOTS, plan, parts_of_line(plan, line), slots, ahead);
}

void KERNEL(fft_line_to_turned_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                      Prefetcher *ahead) {
    transform_parts(TO_POINTS, IN_TURNED_SLOTS, plan, parts_of_line(plan, line), slots, ahead);
}

void KERNEL(fft_line_from_turned_slots)(const FftPlan *plan, Complex *line, Slots slots,
                                        Prefetcher *ahead) {
    transform_parts(TO_MODES, IN_TURNED_SLOTS, plan, parts_of_line(plan, line), slots, ahead);
}
