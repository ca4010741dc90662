#include "physics/mhd/magnetic.h"
#include "spectral/even.h"

static void load(const Products *part, const PencilPlace *place, real *const state[],
                 real *sent[]) {
    for (int i = 0; i < AXES; i++)
        sent[i] = state[part->component + i];
    if (magnetic_sends_current(part->form))
        pencil_curl(place, state + part->component, sent + AXES);
}

/* The magnetic field at some points. */
typedef struct {
    Vector mean[AXES], b[AXES], whole[AXES];
} MagneticField;

/* B_i B_j without its uniform part, whose round-off would drown a weak b in a strong mean field. */
INLINE Vector maxwell_stress(const MagneticField *field, int i, int j) {
    return field->b[i] * field->whole[j] + field->mean[i] * field->b[j];
}

/* As in the momentum flux, the zz component is subtracted from the diagonal. */
INLINE void add_stress(const MagneticField *field, Vector *const flux[], int64_t point) {
    const Vector zz = maxwell_stress(field, Z, Z);
    flux[FLUX_XX][point] += maxwell_stress(field, X, X) - zz;
    flux[FLUX_YY][point] += maxwell_stress(field, Y, Y) - zz;
    flux[FLUX_XY][point] += maxwell_stress(field, X, Y);
    flux[FLUX_XZ][point] += maxwell_stress(field, X, Z);
    flux[FLUX_YZ][point] += maxwell_stress(field, Y, Z);
}

/* What add_stress() leaves in the pressure, negated: B_z^2 less the magnetic pressure B^2 / 2. */
INLINE Vector stress_trace(const MagneticField *field) {
    return (maxwell_stress(field, Z, Z) - maxwell_stress(field, X, X) -
            maxwell_stress(field, Y, Y)) /
           2;
}

/* Component i of a x b. */
INLINE Vector cross(const Vector a[AXES], const Vector b[AXES], int i) {
    const int next = (i + 1) % AXES, last = (i + 2) % AXES;
    return a[next] * b[last] - a[last] * b[next];
}

/* Alfven waves travel at u + B and at u - B. */
INLINE Vector crossing_rate(const Vector u[AXES], const MagneticField *field,
                            const real per_spacing[AXES]) {
    Vector along = {0}, against = {0};
    UNROLLED
    for (int i = 0; i < AXES; i++) {
        along += vector_abs(u[i] + field->whole[i]) * per_spacing[i];
        against += vector_abs(u[i] - field->whole[i]) * per_spacing[i];
    }
    return vector_max(along, against);
}

/* In the forms that send the current, the velocity's last three products are a force. */
INLINE void multiply_form(int form, const Products *part, const Batch *batch) {
    const int first_force = form_routes[part->form].products - AXES;
    const Vector *velocity[AXES], *magnetic[AXES], *current[AXES];
    Vector *emf[AXES], *momentum[FLUXES], rate = *(Vector *)batch->crossing_rate;
    real per_spacing[AXES];
    MagneticField field;
    UNROLLED
    for (int i = 0; i < AXES; i++) {
        velocity[i] = (const Vector *)batch->input[i];
        magnetic[i] = (const Vector *)batch->input[part->first_input + i];
        current[i] = (const Vector *)batch->input[part->first_input + AXES + i];
        emf[i] = (Vector *)batch->product[part->first_product + i];
        per_spacing[i] = batch->inverse_spacing[i];
        field.mean[i] = broadcast((real)part->constant[i]);
    }
    UNROLLED
    for (int i = 0; i < FLUXES; i++)
        momentum[i] = (Vector *)batch->product[magnetic_sends_current(form) ? first_force + i : i];

    for (int64_t point = 0, count = batch->vectors; point < count; point++) {
        Vector u[AXES];
        UNROLLED
        for (int i = 0; i < AXES; i++) {
            u[i] = velocity[i][point];
            field.b[i] = magnetic[i][point];
            field.whole[i] = field.b[i] + field.mean[i];
        }
        rate = vector_max(rate, crossing_rate(u, &field, per_spacing));
        UNROLLED
        for (int i = 0; i < AXES; i++)
            emf[i][point] = cross(u, field.whole, i);
        if (form == FORM_DIVERGENCE) {
            add_stress(&field, momentum, point);
        } else if (form == FORM_TRACE) {
            momentum[0][point] += stress_trace(&field);
        } else {
            const Vector j[AXES] = {current[X][point], current[Y][point], current[Z][point]};
            UNROLLED
            for (int i = 0; i < AXES; i++)
                momentum[i][point] += cross(j, field.whole, i);
        }
    }
    *(Vector *)batch->crossing_rate = rate;
}

/* Each way to take the Lorentz force gets a loop of its own. */
static void multiply_batch(const Products *part, const Batch *batch) {
    if (part->form == FORM_DIVERGENCE)
        multiply_form(FORM_DIVERGENCE, part, batch);
    else if (part->form == FORM_TRACE)
        multiply_form(FORM_TRACE, part, batch);
    else
        multiply_form(FORM_ROTATIONAL, part, batch);
}

/* The electromotive force u x B returns, and is replaced by its curl. */
static void collect(const Products *part, const PencilPlace *pencil, real *const returned[],
                    real *d_dt[]) {
    const PencilPlace place = *pencil;
    const Vector kx = pencil_kx(&place), ky = pencil_ky(&place);
    for (int64_t i = 0; i < place.length; i++) {
        const Vector kz = pencil_kz(&place, i);
        Complex emf[AXES];
        load_mode(returned, i, emf);
        const Complex curl[AXES] = {times_i(add_scaled(scale(ky, emf[Z]), -kz, emf[Y])),
                                    times_i(add_scaled(scale(kz, emf[X]), -kx, emf[Z])),
                                    times_i(add_scaled(scale(kx, emf[Y]), -ky, emf[X]))};
        store_mode(returned, i, curl);
    }
    for (int i = 0; i < AXES; i++)
        d_dt[part->component + i] = returned[i];
}

const ProductKernels KERNEL(magnetic_kernels) = {load, multiply_batch, collect};

typedef struct {
    real *const *u, *const *b;
} TwoVectors;

/* a = curl b / k^2, so a mode's a . b is its b . curl b over k^2. */
INLINE void measure_mode(const void *context, const Wavevector *k, int64_t i, Vector sums[SUMS]) {
    const TwoVectors *pencils = context;
    Complex u[AXES], b[AXES];
    Vector of_b[SUMS] = {{0}};
    load_mode(pencils->u, i, u);
    load_mode(pencils->b, i, b);
    measure_vector(k, b, of_b);
    sums[SUM_HELICITY] += k->inverse_squared * of_b[SUM_HELICITY];
    sums[SUM_FLUX] += real_dot(u[X], b[X]) + real_dot(u[Y], b[Y]) + real_dot(u[Z], b[Z]);
}

void KERNEL(measure_helicities)(const PencilPlace *place, real *const u[AXES], real *const b[AXES],
                                double sums[]) {
    double measured[SUMS];
    measure_modes(place, AXES, b, measure_mode, &(TwoVectors){u, b}, measured);
    sums[MEAN_CROSS_HELICITY] = measured[SUM_FLUX];
    sums[MEAN_MAGNETIC_HELICITY] = measured[SUM_HELICITY];
}
