/* The advection of momentum in each form; navier_stokes.h gives the order of the fields. */
#include "physics/momentum_flux.h"
#include "spectral/lanes.h"

static void load(const Products *part, const PencilPlace *place, real *const state[],
                 real *sent[]) {
    for (int i = 0; i < min_int(AXES, part->route.sent); i++)
        sent[i] = state[i];
    if (part->form == FORM_ROTATIONAL) {
        pencil_curl(place, state, sent + AXES);
        return;
    }
    for (int i = AXES; i < part->route.sent; i++) {
        pencil_zero(place, sent[i]);
        pencil_add_derivative(place, sent[i], 1, Z, state[i - AXES]);
    }
}

INLINE void cross(const Vector a[AXES], const Vector b[AXES], Vector product[AXES]) {
    product[X] = a[Y] * b[Z] - a[Z] * b[Y];
    product[Y] = a[Z] * b[X] - a[X] * b[Z];
    product[Z] = a[X] * b[Y] - a[Y] * b[X];
}

/* -(u . grad) u */
INLINE void convection(const Vector u[AXES], const Vector gradient[AXES * AXES],
                       Vector term[AXES]) {
    UNROLLED
    for (int i = 0; i < AXES; i++)
        term[i] = -u[X] * gradient[i] - u[Y] * gradient[AXES + i] - u[Z] * gradient[2 * AXES + i];
}

INLINE void form_products(int form, const Vector in[], Vector out[]) {
    if (form == FORM_DIVERGENCE) {
        momentum_flux(in, out);
    } else if (form == FORM_ROTATIONAL) {
        cross(in, in + AXES, out);
    } else if (form == FORM_CONVECTIVE) {
        convection(in, in + AXES, out);
    } else if (form == FORM_SKEW_SYMMETRIC) { /* the mean of the divergence and convective forms */
        momentum_flux(in, out);
        convection(in, in + AXES, out + FLUXES);
        UNROLLED
        for (int i = 0; i < FLUXES + AXES; i++)
            out[i] /= 2;
    } else if (form == FORM_PLANE) {
        out[FLUX_XX] = in[Y] * in[Y] - in[X] * in[X];
        out[FLUX_XY] = -in[X] * in[Y];
    } else {
        out[0] = -in[Z] * in[Z];
    }
}

INLINE void multiply_form(int form, const Batch *batch) {
    enum { MOST_FIELDS = 12, STORE_LEAD_BYTES = 6 * CACHE_LINE_BYTES };
    const int inputs = form_routes[form].inputs, products = form_routes[form].products;
    const real per_dx = batch->inverse_spacing[X], per_dy = batch->inverse_spacing[Y],
               per_dz = batch->inverse_spacing[Z];
    const Vector *input[MOST_FIELDS];
    Vector *product[MOST_FIELDS], rate = *(Vector *)batch->crossing_rate;
    UNROLLED
    for (int i = 0; i < MOST_FIELDS; i++)
        input[i] = (const Vector *)batch->input[i], product[i] = (Vector *)batch->product[i];
    for (int64_t point = 0, count = batch->vectors; point < count; point++) {
        Vector in[MOST_FIELDS], out[MOST_FIELDS];
        in[Z] = (Vector){0}; /* unless it is an input */
        UNROLLED
        for (int i = inputs; i < products; i++)
            prefetch_vector((uintptr_t)&product[i][point] + STORE_LEAD_BYTES, FIRST_LEVEL);
        UNROLLED
        for (int i = 0; i < inputs; i++)
            in[i] = input[i][point];
        rate = vector_max(rate, vector_abs(in[X]) * per_dx + vector_abs(in[Y]) * per_dy +
                                    vector_abs(in[Z]) * per_dz);
        form_products(form, in, out);
        UNROLLED
        for (int i = 0; i < products; i++)
            product[i][point] = out[i];
    }
    *(Vector *)batch->crossing_rate = rate;
}

/* Each form gets a loop of its own. */
static void multiply_batch(const Products *part, const Batch *batch) {
    if (part->form == FORM_DIVERGENCE)
        multiply_form(FORM_DIVERGENCE, batch);
    else if (part->form == FORM_ROTATIONAL)
        multiply_form(FORM_ROTATIONAL, batch);
    else if (part->form == FORM_CONVECTIVE)
        multiply_form(FORM_CONVECTIVE, batch);
    else if (part->form == FORM_SKEW_SYMMETRIC)
        multiply_form(FORM_SKEW_SYMMETRIC, batch);
    else if (part->form == FORM_PLANE)
        multiply_form(FORM_PLANE, batch);
    else
        multiply_form(FORM_TRACE, batch);
}

/* Leaves the divergence of the momentum flux in the first three pencils. */
static void finish_divergence(const PencilPlace *place, real *const returned[]) {
    pencil_add_derivative(place, returned[HORIZONTAL_U], 1, Z, returned[RETURNED_XZ]);
    pencil_add_derivative(place, returned[HORIZONTAL_V], 1, Z, returned[RETURNED_YZ]);
    const Vector kx = pencil_kx(place), ky = pencil_ky(place);
    Complex *xz = modes_of(returned[RETURNED_XZ]), *yz = modes_of(returned[RETURNED_YZ]);
    for (int64_t i = 0, length = place->length; i < length; i++)
        xz[i] = times_i(add_scaled(scale(kx, xz[i]), ky, yz[i]));
}

static void collect(const Products *part, const PencilPlace *place, real *const returned[],
                    real *d_dt[]) {
    if (part->form == FORM_DIVERGENCE || part->form == FORM_SKEW_SYMMETRIC)
        finish_divergence(place, returned);
    if (part->form == FORM_SKEW_SYMMETRIC)
        pencil_add(place, returned[Z], 1, returned[RETURNED_CONVECTION_W]);
    for (int i = 0; i < min_int(AXES, part->route.returned); i++)
        d_dt[i] = returned[i];
}

const ProductKernels KERNEL(momentum_kernels) = {load, multiply_batch, collect};
