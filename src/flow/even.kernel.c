/* The algebra of a pencil on an even grid, where d/dz is i kz. */
#include "flow/pencil.h"

static void add_d_dz(const Vertical *vertical, const PencilPlace *place, real *sum, real factor,
                     const real *f) {
    (void)vertical;
    const Box box = place->slab->box;
    for (int64_t i = 0, length = place->slab->pencil_length; i < length; i++)
        modes_of(sum)[i] =
            add_scaled(modes_of(sum)[i], factor * pencil_kz(&box, i), times_i(modes_of(f)[i]));
}

INLINE Complex dot(const Vector k[AXES], Complex u, Complex v, Complex w) {
    return add_scaled(add_scaled(scale(k[X], u), k[Y], v), k[Z], w);
}

INLINE Vector length_squared(const Vector k[AXES]) {
    return k[X] * k[X] + k[Y] * k[Y] + k[Z] * k[Z];
}

/* 1/a, and 0 for 0. */
INLINE Vector inverse(Vector a) {
    return choose((Mask)(a > 0), 1 / a, (Vector){0});
}

/* u -= k (k.u) / k^2 */
static void project(const Vertical *vertical, const PencilPlace *place,
                    real *const velocity[AXES]) {
    (void)vertical;
    const Box box = place->slab->box;
    Complex *u = modes_of(velocity[X]), *v = modes_of(velocity[Y]), *w = modes_of(velocity[Z]);
    Vector k[AXES] = {pencil_kx(place), pencil_ky(place)};
    for (int64_t i = 0, length = place->slab->pencil_length; i < length; i++) {
        k[Z] = pencil_kz(&box, i);
        const Complex along_k = scale(inverse(length_squared(k)), dot(k, u[i], v[i], w[i]));
        u[i] = add_scaled(u[i], -k[X], along_k);
        v[i] = add_scaled(v[i], -k[Y], along_k);
        w[i] = add_scaled(w[i], -k[Z], along_k);
    }
}

/* p = -i (k.u) / k^2 */
static void potential(const Vertical *vertical, const PencilPlace *place,
                      real *const velocity[AXES], real *p) {
    (void)vertical;
    const Complex *u = modes_of(velocity[X]), *v = modes_of(velocity[Y]),
                  *w = modes_of(velocity[Z]);
    Vector k[AXES] = {pencil_kx(place), pencil_ky(place)};
    for (int64_t i = 0; i < place->slab->pencil_length; i++) {
        k[Z] = pencil_kz(&place->slab->box, i);
        modes_of(p)[i] = scale(-inverse(length_squared(k)), times_i(dot(k, u[i], v[i], w[i])));
    }
}

/* For a solenoidal u = a + i b: |curl u|^2 = k^2 |u|^2, and u . curl u = 2 k . (a x b). */
INLINE void measure_velocity(const Vector k[AXES], Complex u, Complex v, Complex w,
                             Vector sums[SUMS]) {
    const Vector k_squared = length_squared(k);
    const Vector squared = real_dot(u, u) + real_dot(v, v) + real_dot(w, w);
    const Complex divergence = dot(k, u, v, w);
    sums[SUM_VELOCITY_SQUARED] += squared;
    sums[SUM_VORTICITY_SQUARED] += k_squared * squared;
    sums[SUM_HELICITY] +=
        2 * (k[X] * (v.re * w.im - w.re * v.im) + k[Y] * (w.re * u.im - u.re * w.im) +
             k[Z] * (u.re * v.im - v.re * u.im));
    sums[SUM_VELOCITY_SQUARED_OVER_K] += inverse(vector_sqrt(k_squared)) * squared;
    sums[SUM_DIVERGENCE_SQUARED] += real_dot(divergence, divergence);
}

INLINE void measure_scalar(const Vector k[AXES], Complex w, Complex s, Vector sums[SUMS]) {
    sums[SUM_SCALAR_SQUARED] += real_dot(s, s);
    sums[SUM_SCALAR_GRADIENT_SQUARED] += length_squared(k) * real_dot(s, s);
    sums[SUM_SCALAR_FLUX] += real_dot(w, s);
}

static void measure(const Vertical *vertical, const PencilPlace *place, real *const state[],
                    int components, double sums[SUMS]) {
    (void)vertical;
    const Box box = place->slab->box;
    const int64_t length = place->slab->pencil_length;
    const Complex *u = modes_of(state[X]), *v = modes_of(state[Y]), *w = modes_of(state[Z]);
    Vector k[AXES] = {pencil_kx(place), pencil_ky(place)};
    double by_lane[SUMS][LANES] = {{0}};
    for (int64_t first = 0; first < length; first += MODES_PER_PARTIAL_SUM) {
        Vector partial[SUMS] = {{0}};
        for (int64_t i = first; i < min_int(length, first + MODES_PER_PARTIAL_SUM); i++) {
            k[Z] = pencil_kz(&box, i);
            measure_velocity(k, u[i], v[i], w[i], partial);
            if (components > AXES)
                measure_scalar(k, w[i], modes_of(state[AXES])[i], partial);
        }
        UNROLLED
        for (int sum = 0; sum < SUMS; sum++) {
            const Vector values = partial[sum];
            for (int lane = 0; lane < LANES; lane++)
                by_lane[sum][lane] += values[lane];
        }
    }
    for (int sum = 0; sum < SUMS; sum++) {
        sums[sum] = 0;
        for (int lane = 0; lane < LANES; lane++)
            sums[sum] += lane_weight(place, lane) * by_lane[sum][lane];
    }
}

const VerticalKernels KERNEL(even_vertical) = {add_d_dz, project, potential, measure, NULL};
