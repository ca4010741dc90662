#include "physics/shear/carry.h"
#include "spectral/even.h"

/* The pencils come from main memory. They are all taken in one loop, so that their waits overlap,
 * and are asked for this many modes ahead. */
enum { LEAD_MODES = 512 / sizeof(Complex) };

/* All lanes move by `places`, and some by one more. Each value gains `less_one` times itself. The
 * modes are counted from the end that they leave by. */
INLINE void move_up(int64_t direction, int64_t length, int count, real *const pencils[],
                    int64_t places, Mask further, const Complex *less_one) {
    const Complex zero = {{0}, {0}};
    for (int64_t i = 0; i < length; i++)
        for (int j = 0; j < count; j++) {
            Complex *to = modes_of(pencils[j]) + (direction > 0 ? i : length - 1 - i);
            const int64_t left = length - i - places;
            prefetch_value((uintptr_t)to +
                               (uintptr_t)(direction * (places + 1 + LEAD_MODES)) * sizeof *to,
                           FIRST_LEVEL);
            const Complex here = left > 0 ? copy_of(to + direction * places) : zero;
            const Complex next = left > 1 ? copy_of(to + direction * (places + 1)) : zero;
            const Complex moved = {choose(further, next.re, here.re),
                                   choose(further, next.im, here.im)};
            assign(to, less_one ? add(moved, multiply(*less_one, moved)) : moved);
        }
}

/* Lane by lane, since GCC 12 crashes on a comparison of SSE2 vectors that feeds the loop above. */
INLINE Mask lanes_beyond(Vector moves, int64_t places) {
    Mask beyond = {0};
    for (int lane = 0; lane < LANES; lane++)
        beyond[lane] = moves[lane] > (real)places ? -1 : 0;
    return beyond;
}

static void carry_pencils(const Carry *carry, const PencilPlace *place, int count,
                          real *const pencils[]) {
    const Vector moves = vector_of_lanes(carry->moves);
    const Complex less_one = {vector_of_lanes(carry->cosine_less_one),
                              vector_of_lanes(carry->sine)};
    const unsigned before = begin_flushing_to_zero();
    move_up(carry->direction, place->length, count, pencils, carry->fewest,
            lanes_beyond(moves, carry->fewest), &less_one);
    for (int64_t done = carry->fewest + 1; done < carry->most; done++)
        move_up(carry->direction, place->length, count, pencils, 0, lanes_beyond(moves, done),
                NULL);
    end_flushing_to_zero(before);
}

static void keep_solenoidal(const PencilPlace *pencil, real shear, real *const f[AXES],
                            real *const d_dt[AXES]) {
    const PencilPlace place = *pencil;
    const Vector kx = pencil_kx(&place), ky = pencil_ky(&place);
    for (int64_t i = 0; i < place.length; i++) {
        const Wavevector k = wavevector_at(kx, ky, &place, i);
        Complex change[AXES];
        load_mode(d_dt, i, change);
        const Complex excess =
            scale(k.inverse_squared, add_scaled(dot(&k, change), -shear * kx, modes_of(f[Z])[i]));
        UNROLLED
        for (int c = 0; c < AXES; c++)
            change[c] = add_scaled(change[c], -k.along[c], excess);
        store_mode(d_dt, i, change);
    }
}

const CarryKernels KERNEL(carry_kernels) = {carry_pencils, keep_solenoidal};
