#include "api/intake.h"

#include <string.h>

#include "base/memory.h"
#include "io/files.h"
#include "physics/initial/losses.h"
#include "spectral/inner_product.h"

static const char of_points[] = "check that its arrays are indexed [z, y, x], unless that is meant";

static void add_given(Losses *losses, const Flow *flow, const double *values) {
    const Slab *slab = &flow->slab;
    const Range planes = arrays_own_planes(&flow->settings, &slab->team);
    const int64_t points = slab->box.n[X] * slab->box.n[Y];
    real *plane = allocate(points, sizeof *plane);
    PointSums sums = {0};
    for (int64_t z = 0; z < planes.count; z++) {
        for (int64_t i = 0; i < points; i++)
            plane[i] = (real)values[z * points + i];
        point_sums_add_plane(&sums, &slab->box, planes.first + z, plane);
    }
    free(plane);
    if (slab->box.stretch > 1)
        sums.values = 0; /* the points' mean is too rough to take from their mean square */
    losses_add_component(losses, &slab->team, sums);
}

/* The state */

typedef struct {
    const Flow *flow;
    int component;
} Replacement;

static void replace_pencil(void *context, Pencil *pencil) {
    const Replacement *new = context;
    const FlowPencil at = flow_pencil(new->flow, pencil);
    memcpy(at.state[new->component], pencil->returned[0],
           (size_t)(at.place.length * slab_value_bytes(&new->flow->slab)));
}

/* `others` is the mean square of the components that stay. */
static Status replace_unknown(Arrays *arrays, const Unknown *f, const double *const values[],
                              Losses *losses, double *others) {
    const Flow *flow = arrays->flow;
    for (int c = f->first; c < f->first + f->count; c++) {
        if (values[c]) {
            TRY(arrays_transform(arrays, 1, values + c, replace_pencil, &(Replacement){flow, c}));
            add_given(losses, flow, values[c]);
        }
        *(values[c] ? &losses->truncated : others) +=
            fields_mean_square(&flow->slab, 1, flow->state + c);
    }
    return SUCCESS;
}

static bool has_values(const Unknown *f, const double *const values[]) {
    for (int c = f->first; c < f->first + f->count; c++)
        if (values[c])
            return true;
    return false;
}

Status intake_replace_state(Arrays *arrays, const double *const values[MAX_COMPONENTS]) {
    Flow *flow = arrays->flow;
    const Unknown *unknown = flow->model.unknown;
    Losses losses[MAX_UNKNOWNS] = {0};
    double others[MAX_UNKNOWNS] = {0};
    for (int i = 0; i < flow->model.unknowns; i++)
        if (has_values(&unknown[i], values))
            TRY(replace_unknown(arrays, &unknown[i], values, &losses[i], &others[i]));
    flow_make_admissible(flow);
    for (int i = 0; i < flow->model.unknowns; i++) {
        const Unknown *f = &unknown[i];
        if (!has_values(f, values) || arrays->has_warned[i])
            continue;
        losses_note_projection(&losses[i], others[i],
                               fields_mean_square(&flow->slab, f->count, flow->state + f->first));
        arrays->has_warned[i] =
            losses_warn(&losses[i], path_of("the %s that was set", f->noun).text,
                        others[i] > 0 ? "set all three components in one call, and check that they "
                                        "are indexed [z, y, x]"
                                      : of_points,
                        flow->slab.team.log);
    }
    return SUCCESS;
}

AdditionSize intake_size(const Flow *flow, const double *const values[MAX_COMPONENTS]) {
    static const double SMALL = 0.01;
    const Model *model = &flow->model;
    const double of_velocity = fields_mean_square(&flow->slab, AXES, flow->state);
    AdditionSize size = SMALL_BESIDE_ITS_FIELD;
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++) {
        Losses added = {0};
        for (int c = f->first; c < f->first + f->count; c++)
            if (values[c])
                add_given(&added, flow, values[c]);
        const double own = fields_mean_square(&flow->slab, f->count, flow->state + f->first);
        if (added.given <= square(SMALL) * own)
            continue;
        if (added.given > square(SMALL) * of_velocity)
            return NOT_SMALL;
        size = SMALL_BESIDE_THE_VELOCITY;
    }
    return size;
}

static void add_pencil(void *context, Pencil *pencil) {
    const Replacement *new = context;
    const FlowPencil at = flow_pencil(new->flow, pencil);
    pencil_add(&at.place, at.state[new->component], 1, pencil->returned[0]);
}

Status intake_add_to_state(Arrays *arrays, const double *const values[MAX_COMPONENTS]) {
    Flow *flow = arrays->flow;
    for (int c = 0; c < flow->model.components; c++)
        if (values[c])
            TRY(arrays_transform(arrays, 1, values + c, add_pencil, &(Replacement){flow, c}));
    flow_make_admissible(flow);
    return SUCCESS;
}

/* Forces */

enum { TRUNCATED, PROJECTED, STAGES };

typedef struct {
    const Flow *flow;
    double (*squares)[STAGES]; /* [plane][block] */
} Measurement;

static double pencil_mean_square(const Slab *slab, const Pencil *pencil) {
    double sum = 0;
    for (int c = 0; c < AXES; c++)
        sum += pencil_inner_product(slab, pencil->block, pencil->plane, pencil->returned[c],
                                    pencil->returned[c]);
    return sum;
}

static void measure_pencil(void *context, Pencil *pencil) {
    const Measurement *measurement = context;
    const Flow *flow = measurement->flow;
    const FlowPencil at = flow_pencil(flow, pencil);
    double *squares = measurement->squares[pencil->plane * flow->slab.blocks + pencil->block];
    squares[TRUNCATED] = pencil_mean_square(&flow->slab, pencil);
    flow->vertical.kernels->project(&at.place, pencil->returned);
    squares[PROJECTED] = pencil_mean_square(&flow->slab, pencil);
}

Status intake_judge_force_at_points(Arrays *arrays, int number, const double *const force[AXES],
                                    bool *judged) {
    const Flow *flow = arrays->flow;
    const Team *team = &flow->slab.team;
    Losses losses = {0};
    for (int c = 0; c < AXES && !*judged; c++)
        add_given(&losses, flow, force[c]);
    if (losses.given == 0)
        return SUCCESS;
    for (int c = 0; c < AXES; c++) {
        const Path name = path_of("the %c component of force %d", 'x' + c, number);
        TRY(team_agree(team, arrays_find_bad_value(flow, name.text, force[c])));
    }
    Measurement measurement = {flow,
                               allocate(slab_pencils(&flow->slab), sizeof *measurement.squares)};
    const Status status = arrays_transform(arrays, AXES, force, measure_pencil, &measurement);
    double total[STAGES];
    team_sum_rows(team, *measurement.squares, slab_pencils(&flow->slab), STAGES, total);
    free(measurement.squares);
    TRY(status);
    losses.truncated = total[TRUNCATED];
    losses.projected = total[PROJECTED];
    losses_warn(&losses, path_of("force %d", number).text, of_points, team->log);
    *judged = true;
    return SUCCESS;
}

/* <f.f>, or the part of it that lies along k. */
static double band_mean_square(Band *band, bool along_k) {
    for (BandMode *each = band->modes; each < band->modes + band->count; each++) {
        double complex product = 0;
        double whole = 0;
        for (int c = 0; c < AXES; c++) {
            product += each->mode.k[c] * each->force[c];
            whole += norm_squared(each->force[c]);
        }
        each->value = along_k ? norm_squared(product) / each->mode.k_squared : whole;
    }
    return band_sum(band);
}

void intake_judge_force_on_modes(Band *band, int number, bool *judged) {
    const double given = *judged ? 0 : band_mean_square(band, false);
    if (given == 0)
        return;
    const Losses losses = {given, 0, given, given - band_mean_square(band, true)};
    losses_warn(&losses, path_of("force %d", number).text,
                "make it normal to k, unless that is meant", band->slab->team.log);
    *judged = true;
}
