/* The algebra of a pencil along even axes, where a derivative is a product with i k. */
#include "spectral/even.h"
#include "case/dimensions.h"

static void add_multiple(const PencilPlace *place, real *sum, real factor, const real *f) {
    for (int64_t i = 0, length = place->length; i < length; i++)
        modes_of(sum)[i] = add_scaled(modes_of(sum)[i], broadcast(factor), modes_of(f)[i]);
}

INLINE void add_times_i(const PencilPlace *place, real *sum, Vector k, const real *f) {
    for (int64_t i = 0, length = place->length; i < length; i++)
        modes_of(sum)[i] = add_scaled(modes_of(sum)[i], k, times_i(modes_of(f)[i]));
}

static void add_d_dx(const PencilPlace *place, real *sum, real factor, const real *f) {
    add_times_i(place, sum, factor * pencil_kx(place), f);
}

static void add_d_dy(const PencilPlace *place, real *sum, real factor, const real *f) {
    add_times_i(place, sum, factor * pencil_ky(place), f);
}

const PencilKernels KERNEL(pencil_kernels) = {add_multiple, add_d_dx, add_d_dy};

static void add_d_dz(const PencilPlace *pencil, real *sum, real factor, const real *f) {
    const PencilPlace place = *pencil;
    for (int64_t i = 0; i < place.length; i++)
        modes_of(sum)[i] =
            add_scaled(modes_of(sum)[i], factor * pencil_kz(&place, i), times_i(modes_of(f)[i]));
}

static void project(const PencilPlace *place, real *const f[AXES]) {
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    for (int64_t i = 0; i < place->length; i++) {
        const Wavevector k = wavevector_at(kx, ky, place, i);
        Complex mode[AXES];
        load_mode(f, i, mode);
        project_mode(&k, mode);
        store_mode(f, i, mode);
    }
    if (dimensions_of(place->slab->box.n) < AXES) /* nothing leaves a plane */
        pencil_zero(place, f[Z]);
}

/* p = -i (k.f) / k^2 */
static void potential(const PencilPlace *place, real *const f[AXES], real *p) {
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    for (int64_t i = 0; i < place->length; i++) {
        const Wavevector k = wavevector_at(kx, ky, place, i);
        Complex mode[AXES];
        load_mode(f, i, mode);
        modes_of(p)[i] = scale(-k.inverse_squared, times_i(dot(&k, mode)));
    }
}

INLINE void measure_stored_vector(const void *f, const Wavevector *k, int64_t i,
                                  Vector sums[SUMS]) {
    Complex mode[AXES];
    load_mode(f, i, mode);
    measure_vector(k, mode, sums);
}

INLINE void measure_stored_scalar(const void *context, const Wavevector *k, int64_t i,
                                  Vector sums[SUMS]) {
    real *const *scalar_and_w = context;
    const Complex s = modes_of(scalar_and_w[0])[i], w = modes_of(scalar_and_w[1])[i];
    measure_square(k, real_dot(s, s), sums);
    sums[SUM_FLUX] += real_dot(w, s);
}

static void measure(const PencilPlace *place, int count, real *const f[], real *w,
                    double sums[SUMS]) {
    if (count == AXES)
        measure_modes(place, AXES, f, measure_stored_vector, f, sums);
    else
        measure_modes(place, 1, f, measure_stored_scalar, (real *[]){f[0], w}, sums);
}

const VerticalKernels KERNEL(even_vertical) = {add_d_dz, project, potential, measure, NULL};
