#include "api/user_force.h"

#include <stdio.h>
#include <string.h>

#include "api/intake.h"
#include "base/memory.h"
#include "case/dimensions.h"
#include "physics/forcing/band.h"

Status user_outcome(const Team *team, const char *what, double time, const char *message) {
    if (!message)
        return SUCCESS;
    return failure(EXIT_CALLBACK, "%s failed on rank %d at t = %g: %s", what, team->rank, time,
                   message);
}

static Status call(const UserForce *force, const Team *team, WhorlStage *stage) {
    const char *message = NULL;
    const double time = stage->time;
    const int64_t count = stage->count;
    char what[32];
    AS_HOST(force->host, message = force->function(force->context, stage));
    snprintf(what, sizeof what, "force %d", force->number);
    if (!message && !stage->values && count > 0)
        message = "it left the stage's values NULL";
    return user_outcome(team, what, time, message);
}

/* From rest, a force must not carry the fluid across a cell in one step. */
static void note_size(Term *term, const Flow *flow, double mean_square) {
    term->force.rms = sqrt(mean_square);
    term->frequency = sqrt(term->force.rms * box_k_max(&flow->slab.box) / M_PI);
}

/* A flow that has blown up gives the function nothing finite to work on; the stepper reports it. */
static bool has_blown_up(const Flow *flow) {
    return !isfinite(flow->means[VELOCITY].enstrophy);
}

/* ---- On a band of modes ---- */

typedef struct {
    UserForce force;
    bool judged;      /* by intake.h */
    double numbers[]; /* k[axis][mode], and then values[axis][mode] as complex numbers */
} OnModes;

static Status take_force(Band *band, int number, const double *values) {
    for (int64_t i = 0; i < AXES * band->count; i++) {
        BandMode *each = &band->modes[i % band->count];
        const double *k = each->mode.k;
        if (!isfinite((real)values[2 * i]) || !isfinite((real)values[2 * i + 1]))
            return failure(EXIT_BAD_INPUT, "force %d is not finite at k = (%g, %g, %g)", number,
                           k[X], k[Y], k[Z]);
        each->force[i / band->count] = values[2 * i] + I * values[2 * i + 1];
        if (i / band->count >= dimensions_of(band->slab->box.n) && each->force[Z] != 0)
            return failure(EXIT_BAD_INPUT,
                           "the z component of force %d must be 0 in two dimensions (nz = 1)",
                           number);
    }
    return SUCCESS;
}

/* In the plane kx = 0 a real field has f(-k) = conj f(k), and two ranks may hold the pair. */
static void keep_real_part(Band *band, double k_max) {
    const Slab *slab = band->slab;
    const int64_t top_y = box_top_mode(&slab->box, k_max, Y);
    const int64_t top_z = box_top_mode(&slab->box, k_max, Z), row = 2 * top_z + 1;
    const int64_t count = (2 * top_y + 1) * row;
    double complex(*plane)[AXES] = scratch_take(slab->team.scratch, count, sizeof *plane);
    double complex(*centre)[AXES] = plane + count / 2;
    BandMode *const end = band->modes + band->count;
    for (const BandMode *each = band->modes; each < end; each++)
        if (each->mode.m[X] == 0)
            memcpy(centre[each->mode.m[Y] * row + each->mode.m[Z]], each->force, sizeof *plane);
    MPI_Allreduce(MPI_IN_PLACE, plane, (int)(count * 2 * AXES), MPI_DOUBLE, MPI_SUM,
                  slab->team.comm);
    for (BandMode *each = band->modes; each < end; each++)
        for (int c = 0; c < AXES && each->mode.m[X] == 0; c++)
            each->force[c] =
                (each->force[c] + conj(centre[-each->mode.m[Y] * row - each->mode.m[Z]][c])) / 2;
    scratch_return(slab->team.scratch, plane);
}

/* Leaves |f|^2 in each mode's `value`. */
static void project_modes(Band *band) {
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        double complex along_k = 0;
        for (int c = 0; c < AXES; c++)
            along_k += each->mode.k[c] * each->force[c] / each->mode.k_squared;
        each->value = 0;
        for (int c = 0; c < AXES; c++) {
            each->force[c] -= each->mode.k[c] * along_k;
            each->value += norm_squared(each->force[c]);
        }
    }
}

void user_force_list_modes(const Band *band, const Field velocity[AXES], double *k, double *u) {
    for (int64_t i = 0; i < AXES * band->count; i++) {
        const Mode *mode = &band->modes[i % band->count].mode;
        const double complex value = field_get(band->slab, velocity[i / band->count], mode);
        k[i] = mode->k[i / band->count];
        u[2 * i] = creal(value);
        u[2 * i + 1] = cimag(value);
    }
}

static Status prepare_on_modes(Term *term, Flow *flow, double time) {
    if (has_blown_up(flow))
        return SUCCESS;
    Band *band = term->force.self;
    OnModes *self = band->method;
    double *k = self->numbers, *u = k + AXES * band->count;
    user_force_list_modes(band, flow->state, k, u);
    WhorlStage stage = {time, band->count, k, u};
    const Status called = call(&self->force, &flow->slab.team, &stage);
    TRY(team_agree(&flow->slab.team,
                   failed(called) ? called : take_force(band, self->force.number, stage.values)));
    keep_real_part(band, term_k_max(term));
    intake_judge_force_on_modes(band, self->force.number, &self->judged);
    project_modes(band);
    note_size(term, flow, band_sum(band));
    term->power = band_power(band, flow->state);
    return SUCCESS;
}

Status user_force_add_spectral(Flow *flow, UserForce force, double k_max) {
    const Box *box = &flow->slab.box;
    const double lowest = lowest_wavenumber_of(box);
    if (box->stretch > 1)
        return failure(EXIT_BAD_INPUT, "a force on Fourier modes needs grid.stretch = 1; give "
                                       "the force in physical space");
    if (!(k_max * WAVENUMBER_EDGE >= lowest))
        return failure(EXIT_BAD_INPUT,
                       "k_max = %g leaves no modes in the band: the lowest wavenumber of this box "
                       "is %g",
                       k_max, lowest);
    Term term = band_term((Term){.prepare = prepare_on_modes, .force.origin = FORCE_OF_PROGRAM}, 0,
                          fmin(k_max, sqrt(DBL_MAX) / 2));
    Band *band = band_start(&term, &flow->slab);
    OnModes *self = band->method =
        allocate(1, sizeof *self + (size_t)band->count * 3 * AXES * sizeof(double));
    self->force = force;
    model_add_term(&flow->model, term);
    return SUCCESS;
}

/* ---- At the points of the grid ---- */

enum { POWER, MEAN_SQUARE, FORCE_SUMS };

typedef struct {
    UserForce force;
    Arrays *arrays;
    int64_t points;
    double *values;    /* [axis][point] */
    Field modes[AXES]; /* of the force */
    double *sums;      /* [plane][block][FORCE_SUMS] */
    bool judged;       /* by intake.h */
} AtPoints;

static void keep_and_measure(void *context, Pencil *pencil) {
    const AtPoints *self = context;
    const Flow *flow = self->arrays->flow;
    const FlowPencil at = flow_pencil(flow, pencil);
    double *sums = self->sums + (pencil->plane * flow->slab.blocks + pencil->block) * FORCE_SUMS;
    flow->vertical.kernels->project(&at.place, pencil->returned);
    sums[POWER] = sums[MEAN_SQUARE] = 0;
    for (int c = 0; c < AXES; c++) {
        double of_component[SUMS] = {0}; /* whose flux is <u f>, with u in the place of w */
        flow->vertical.kernels->measure(&at.place, 1, pencil->returned + c, at.state[c],
                                        of_component);
        sums[POWER] += of_component[SUM_FLUX];
        sums[MEAN_SQUARE] += of_component[SUM_MEAN_SQUARED] + of_component[SUM_FLUCTUATION_SQUARED];
        memcpy(self->modes[c].values + at.place.offset, pencil->returned[c],
               (size_t)(at.place.length * slab_value_bytes(&flow->slab)));
    }
}

static Status explain_infinite_force(const AtPoints *self, const double *const force[AXES]) {
    for (int c = 0; c < AXES; c++) {
        char name[48];
        snprintf(name, sizeof name, "the %c component of force %d", "xyz"[c], self -> force.number);
        TRY(team_agree(&self->arrays->flow->slab.team,
                       arrays_find_bad_value(self->arrays->flow, name, force[c])));
    }
    return failure(EXIT_BAD_INPUT, "force %d is too large for " REAL_NAME " precision",
                   self->force.number);
}

static Status prepare_at_points(Term *term, Flow *flow, double time) {
    if (has_blown_up(flow))
        return SUCCESS;
    AtPoints *self = term->force.self;
    const Team *team = &flow->slab.team;
    Quantities velocity = quantities_of(&flow->settings);
    velocity.count = AXES;
    TRY(arrays_get(self->arrays, &velocity, self->values));
    WhorlStage stage = {time, self->points, NULL, self->values};
    TRY(team_agree(team, call(&self->force, team, &stage)));
    const double *const force[AXES] = {stage.values, stage.values + self->points,
                                       stage.values + 2 * self->points};
    if (dimensions_of(flow->slab.box.n) < AXES)
        TRY(team_agree(team,
                       arrays_check_in_plane(flow, "the z component of a force", Z, force[Z])));
    TRY(intake_judge_force_at_points(self->arrays, self->force.number, force, &self->judged));
    TRY(arrays_transform(self->arrays, AXES, force, keep_and_measure, self));
    double total[FORCE_SUMS];
    team_sum_rows(team, self->sums, slab_pencils(&flow->slab), FORCE_SUMS, total);
    if (!isfinite(total[MEAN_SQUARE]))
        return explain_infinite_force(self, force);
    term->power = total[POWER];
    note_size(term, flow, total[MEAN_SQUARE]);
    return SUCCESS;
}

static void add_modes(const Term *term, const PencilPlace *place, real *const state[],
                      real *const d_dt[]) {
    (void)state;
    const AtPoints *self = term->force.self;
    for (int c = 0; c < AXES; c++)
        pencil_add(place, d_dt[c], 1, self->modes[c].values + place->offset);
}

static void destroy_at_points(Term *term) {
    AtPoints *self = term->force.self;
    fields_destroy(AXES, self->modes);
    free(self->sums);
    arrays_retire(self->arrays, self->values, AXES * self->points);
    free(self);
}

Status user_force_add_physical(Arrays *arrays, UserForce force) {
    Flow *flow = arrays->flow;
    const Slab *slab = &flow->slab;
    const int64_t points =
        arrays_own_planes(&flow->settings, &slab->team).count * slab->box.n[X] * slab->box.n[Y];
    const int64_t bytes = AXES * points * (int64_t)sizeof(double);
    AtPoints *self = allocate(1, sizeof *self);
    *self = (AtPoints){force, arrays, points, allocate_large(bytes, 1),
                       .sums = allocate(slab_pencils(slab), FORCE_SUMS * sizeof(double))};
    Term term = {VELOCITY, .add = add_modes, .prepare = prepare_at_points,
                 .force = {FORCE_OF_PROGRAM, .self = self, .destroy = destroy_at_points}};
    Status status = team_agree(&slab->team, allocated(self->values, bytes));
    if (!failed(status))
        status = fields_create(slab, AXES, self->modes);
    if (failed(status))
        destroy_at_points(&term);
    else
        model_add_term(&flow->model, term);
    return status;
}
