#include "physics/forcing/steady.h"

#include "base/memory.h"
#include "case/formula.h"
#include "physics/formula/check.h"
#include "physics/formula/field.h"
#include "spectral/inner_product.h"

static const char *const keys[AXES] = {"forcing.fx", "forcing.fy", "forcing.fz"};

/* Of the force's rms. Smaller modes are the transform's round-off. */
static const double SMALLEST_MODE = 2 * REAL_EPSILON;

typedef struct {
    Field force[AXES];
    bool *acts; /* [block][plane]: most forces have few modes, and a step skips the other pencils */
} Steady;

Status steady_force_describe(const Case *settings, const Box *box, Log *log) {
    bool zero = true;
    for (int c = 0; c < AXES; c++) {
        TRY(formula_check(settings, keys[c], box, log));
        zero &= formula_is_zero(formula_of_key(settings, keys[c]));
    }
    if (zero)
        log_warning(log, "forcing.type = formula gives no force; set forcing.fx, fy or fz");
    return SUCCESS;
}

static bool *acts_on(const Steady *steady, const Slab *slab, int64_t block, int64_t plane) {
    return &steady->acts[block * slab->planes.count + plane];
}

static void drop_round_off(const Steady *steady, const Slab *slab, double smallest) {
    FOR_EACH_MODE (mode, slab) {
        double size = 0;
        for (int c = 0; c < AXES; c++)
            size += norm_squared(field_get(slab, steady->force[c], &mode));
        if (size > square(smallest))
            *acts_on(steady, slab, mode.m[X] / slab->lanes, mode.plane) = true;
        else
            for (int c = 0; c < AXES; c++)
                field_set(slab, steady->force[c], &mode, 0);
    }
}

/* <grad f . grad f> */
static double mean_square_gradient(const Steady *steady, const Flow *flow) {
    const Slab *slab = &flow->slab;
    double *of_plane = allocate(slab->planes.count, sizeof *of_plane), sums[SUMS], total = 0;
    for (int64_t block = 0; block < slab->blocks; block++)
        for (int64_t plane = 0; plane < slab->planes.count; plane++) {
            const PencilPlace place = pencil_place(slab, &flow->vertical, block, plane, 0);
            real *force[AXES];
            for (int c = 0; c < AXES; c++)
                force[c] = steady->force[c].values + place.offset;
            flow->vertical.kernels->measure(&place, AXES, force, force[Z], sums);
            of_plane[plane] += sums[SUM_GRADIENT_SQUARED];
        }
    team_sum_rows(&slab->team, of_plane, slab->planes.count, 1, &total);
    free(of_plane);
    return total;
}

static Status start(Term *term, Flow *flow) {
    if (term->force.self)
        return SUCCESS;
    const Slab *slab = &flow->slab;
    Steady *steady = term->force.self = allocate(1, sizeof *steady);
    steady->acts = allocate(slab_pencils(slab), sizeof *steady->acts);
    double peak = 0;
    TRY(fields_create(slab, AXES, steady->force));
    TRY(formula_set_vector(flow, "the force", keys, steady->force, &peak));
    const double mean_square = fields_mean_square(slab, AXES, steady->force);
    drop_round_off(steady, slab, SMALLEST_MODE * sqrt(mean_square));
    /* A fluid at rest shows neither of the two rates that the step must follow: that at which the
     * force moves it across a cell, and that at which viscosity comes to balance the force. */
    const double crossing = sqrt(peak * box_k_max(&slab->box) / M_PI);
    const double balancing =
        flow->settings.fluid.viscosity * mean_square_gradient(steady, flow) / mean_square;
    term->force.rms = sqrt(mean_square);
    term->frequency = fmax(crossing, balancing); /* which passes over the NaN of no force */
    if (isfinite(term->frequency + mean_square))
        return SUCCESS;
    return failure(EXIT_BAD_INPUT, "the force is too large for %s precision; rescale the case",
                   REAL_NAME);
}

static Status measure_power(Term *term, Flow *flow, double time) {
    (void)time;
    const Steady *steady = term->force.self;
    const Slab *slab = &flow->slab;
    double *of_plane = scratch_take(slab->team.scratch, slab->planes.count, sizeof *of_plane);
#pragma omp parallel for num_threads(slab->team.threads)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int64_t block = 0; block < slab->blocks; block++) {
            const int64_t offset = slab_pencil_offset(slab, block, plane);
            for (int c = 0; c < AXES && *acts_on(steady, slab, block, plane); c++)
                of_plane[plane] +=
                    pencil_inner_product(slab, block, plane, steady->force[c].values + offset,
                                         flow->state[U + c].values + offset);
        }
    team_sum_rows(&slab->team, of_plane, slab->planes.count, 1, &term->power);
    scratch_return(slab->team.scratch, of_plane);
    return SUCCESS;
}

static void add(const Term *term, const PencilPlace *place, real *const state[],
                real *const d_dt[]) {
    (void)state;
    const Steady *steady = term->force.self;
    for (int c = 0; c < AXES && *acts_on(steady, place->slab, place->block, place->plane); c++)
        pencil_add(place, d_dt[U + c], 1, steady->force[c].values + place->offset);
}

static void destroy(Term *term) {
    Steady *steady = term->force.self;
    if (!steady)
        return;
    fields_destroy(AXES, steady->force);
    free(steady->acts);
    free(steady);
}

const Term steady_force = {
    VELOCITY, .add = add, .prepare = measure_power,
    .force = {FORCE_OF_CASE, .fields = AXES, .start = start, .destroy = destroy}};
