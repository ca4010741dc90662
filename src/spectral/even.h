/* For kernels: the algebra of one mode on an even grid, where d/dz is i kz. */
#pragma once

#include "spectral/lanes.h"

typedef struct {
    Vector along[AXES];
    Vector squared, inverse_squared; /* k^2, and 1 / k^2 or 0 */
} Wavevector;

/* Of the i-th mode of a pencil. */
INLINE Wavevector wavevector_at(Vector kx, Vector ky, const PencilPlace *place, int64_t i) {
    const Vector kz = pencil_kz(place, i), squared = kx * kx + ky * ky + rounded_product(kz, kz);
    return (Wavevector){
        {kx, ky, kz}, squared, choose((Mask)(squared > 0), 1 / squared, (Vector){0})};
}

INLINE Complex dot(const Wavevector *k, const Complex u[AXES]) {
    return add_scaled(add_scaled(scale(k->along[X], u[X]), k->along[Y], u[Y]), k->along[Z], u[Z]);
}

INLINE void load_mode(real *const pencils[AXES], int64_t i, Complex u[AXES]) {
    UNROLLED
    for (int c = 0; c < AXES; c++)
        u[c] = copy_of(&modes_of(pencils[c])[i]);
}

INLINE void store_mode(real *const pencils[AXES], int64_t i, const Complex u[AXES]) {
    UNROLLED
    for (int c = 0; c < AXES; c++)
        assign(&modes_of(pencils[c])[i], u[c]);
}

/* u -= k (k.u) / k^2 */
INLINE void project_mode(const Wavevector *k, Complex u[AXES]) {
    const Complex along_k = scale(k->inverse_squared, dot(k, u));
    UNROLLED
    for (int c = 0; c < AXES; c++)
        u[c] = add_scaled(u[c], -k->along[c], along_k);
}

INLINE void measure_square(const Wavevector *k, Vector squared, Vector sums[SUMS]) {
    sums[SUM_FLUCTUATION_SQUARED] += choose((Mask)(k->squared > 0), squared, (Vector){0});
    sums[SUM_GRADIENT_SQUARED] += k->squared * squared;
}

/* For u = a + i b, u . curl u = 2 k . (a x b). */
INLINE void measure_vector(const Wavevector *k, const Complex f[AXES], Vector sums[SUMS]) {
    const Complex u = f[X], v = f[Y], w = f[Z], divergence = dot(k, f);
    const Vector squared = real_dot(u, u) + real_dot(v, v) + real_dot(w, w);
    measure_square(k, squared, sums);
    sums[SUM_HELICITY] +=
        2 * (k->along[X] * (v.re * w.im - w.re * v.im) + k->along[Y] * (w.re * u.im - u.re * w.im) +
             k->along[Z] * (u.re * v.im - v.re * u.im));
    sums[SUM_SQUARED_OVER_K] += vector_sqrt(k->inverse_squared) * squared;
    sums[SUM_DIVERGENCE_SQUARED] += real_dot(divergence, divergence);
}

/* Adds mode i to the sums, and may first give it a new value in memory. */
typedef void ModeMeasurer(const void *context, const Wavevector *k, int64_t i, Vector sums[SUMS]);

/* The sums of the `count` components f of a pencil. `measure_mode` is inlined, so that its work
 * shares this one loop. A state must give the same sums however it came about, or a resumed run
 * would differ.
 *
 * In single precision the squares of round-off are subnormal, so the loop flushes such results to
 * zero, those of `measure_mode` too. */
INLINE void measure_modes(const PencilPlace *pencil, int count, real *const f[],
                          ModeMeasurer *measure_mode, const void *context, double sums[SUMS]) {
    const PencilPlace place = *pencil; /* a copy, which no store in the loop can change */
    const Vector kx = pencil_kx(&place), ky = pencil_ky(&place);
    double by_lane[SUMS][LANES] = {{0}};
    const unsigned before = begin_flushing_to_zero();
    for (int64_t first = 0; first < place.length; first += MODES_PER_PARTIAL_SUM) {
        Vector partial[SUMS] = {{0}};
        for (int64_t i = first; i < min_int(place.length, first + MODES_PER_PARTIAL_SUM); i++) {
            const Wavevector k = wavevector_at(kx, ky, &place, i);
            measure_mode(context, &k, i, partial);
        }
        UNROLLED
        for (int sum = 0; sum < SUMS; sum++) {
            const Vector values = partial[sum];
            for (int lane = 0; lane < LANES; lane++)
                by_lane[sum][lane] += values[lane];
        }
    }
    end_flushing_to_zero(before);
    for (int sum = 0; sum < SUMS; sum++) {
        sums[sum] = 0;
        for (int lane = 0; lane < LANES; lane++)
            sums[sum] += lane_weight(&place, lane) * by_lane[sum][lane];
    }
    sums[SUM_MEAN_SQUARED] = pencil_mean_squared(pencil, count, f);
}
