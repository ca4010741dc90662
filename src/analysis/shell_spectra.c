/* Spectra over shells of |k|, and the flux through them. */
#include "analysis/diagnostic.h"

/* A row holds these sums for one shell after another. */
enum {
    MODES,
    ENERGY,
    DISSIPATION,
    HELICITY,
    TRANSFER,
    VARIANCE,
    VARIANCE_DISSIPATION,
    VARIANCE_TRANSFER,
    SUMS
};

static const struct {
    const char *name, *flux;
    bool of_scalar;
} spectra[SUMS] = {
    [MODES] = {.name = "modes"},
    [ENERGY] = {.name = "energy"},
    [DISSIPATION] = {.name = "dissipation"},
    [HELICITY] = {.name = "helicity"},
    [TRANSFER] = {.name = "transfer", .flux = "flux"},
    [VARIANCE] = {.name = "scalar", .of_scalar = true},
    [VARIANCE_DISSIPATION] = {.name = "scalar_dissipation", .of_scalar = true},
    [VARIANCE_TRANSFER] = {.name = "scalar_transfer", .flux = "scalar_flux", .of_scalar = true},
};

static int64_t width(const Box *box) {
    return box_shell_count(box) * SUMS;
}

static double *shell_of(const Box *box, const Mode *mode, double *row) {
    return row + box_shell_of(box, sqrt(mode->k_squared)) * SUMS;
}

/* Re(conj(u) . (i k x u)) = 2 k . (Re u x Im u) */
static double helicity(const double k[AXES], const double complex u[AXES]) {
    double sum = 0;
#pragma GCC unroll 3
    for (int i = 0; i < AXES; i++) {
        const double complex next = u[(i + 1) % AXES], last = u[(i + 2) % AXES];
        sum += 2 * k[i] * (creal(next) * cimag(last) - creal(last) * cimag(next));
    }
    return sum;
}

static void add_modes(const Survey *survey, int64_t plane, double *row) {
    const Flow *flow = survey->flow;
    const Slab *slab = &flow->slab;
    const double viscosity = flow->settings.fluid.viscosity;
    FOR_EACH_MODE_IN_PLANE (mode, slab, plane) {
        if (slab->box.spherical && !box_keeps(&slab->box, mode.m))
            continue;
        double complex u[AXES];
        double speed_squared = 0;
        for (int i = 0; i < AXES; i++) {
            u[i] = field_get(slab, flow->state[i], &mode);
            speed_squared += mode.weight * norm_squared(u[i]);
        }
        double *shell = shell_of(&slab->box, &mode, row);
        shell[MODES] += mode.weight;
        shell[ENERGY] += speed_squared / 2;
        shell[DISSIPATION] += viscosity * mode.k_squared * speed_squared;
        shell[HELICITY] += mode.weight * helicity(mode.k, u);
        if (survey_has_scalar(survey)) {
            const double diffusivity = viscosity / flow->settings.scalar.schmidt;
            const double variance =
                mode.weight * norm_squared(field_get(slab, flow->state[SCALAR], &mode));
            shell[VARIANCE] += variance;
            shell[VARIANCE_DISSIPATION] += 2 * diffusivity * mode.k_squared * variance;
        }
    }
}

/* The term needs no projection: a gradient does no work on a solenoidal mode. */
static void add_term(const Survey *survey, int64_t block, int64_t plane, real *const term[],
                     double *row) {
    const Flow *flow = survey->flow;
    const Slab *slab = &flow->slab;
    const int64_t *top = slab->box.max_mode, first = block * slab->lanes;
    const int64_t end = min_int(first + slab->lanes, top[X] + 1);
    const int64_t pencil = slab_pencil_offset(slab, block, plane);
    for (Mode mode = slab_mode(slab, first, slab_mode_y(slab, plane), -top[Z]); mode.m[X] < end;
         slab_next_mode(slab, &mode)) {
        const Mode in_pencil = {.offset = mode.offset - pencil};
        double work[MAX_COMPONENTS] = {0};
        for (int i = 0; i < flow->components; i++)
            work[i] = real_product(field_get(slab, flow->state[i], &mode),
                                   field_get(slab, (Field){.values = term[i]}, &in_pencil));
        double *shell = shell_of(&slab->box, &mode, row);
        shell[TRANSFER] += mode.weight * (work[U] + work[V] + work[W]);
        shell[VARIANCE_TRANSFER] += mode.weight * 2 * work[SCALAR];
    }
}

/* What the shells up to each one lose. */
static void report_flux(const char *name, const double *transfer, const Result *k,
                        Results *results) {
    double *flux = results_add_array(results, name, k, NULL), lost = 0;
    for (int64_t j = 0; j < k->count; j++) {
        lost -= transfer[j * SUMS];
        flux[j] = lost;
    }
}

static void report(const Survey *survey, const double *total, Results *results) {
    const Box *box = &survey->flow->slab.box;
    const double dk = box_shell_width(box);
    const Result *k = results_add_scale(results, "k", box_shell_count(box), 0, dk);
    for (int sum = 0; sum < SUMS; sum++) {
        if (spectra[sum].of_scalar && !survey_has_scalar(survey))
            continue;
        double *spectrum = results_add_array(results, spectra[sum].name, k, NULL);
        for (int64_t j = 0; j < k->count; j++)
            spectrum[j] = total[j * SUMS + sum] / (sum == MODES ? 1 : dk);
        if (spectra[sum].flux)
            report_flux(spectra[sum].flux, total + sum, k, results);
    }
}

const Diagnostic shell_spectra = {.group = "spectrum",
                                  .rows = ROW_PER_MODE_PLANE,
                                  .width = width,
                                  .add_modes = add_modes,
                                  .add_term = add_term,
                                  .report = report};
