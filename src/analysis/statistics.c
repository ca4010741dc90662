#include "analysis/statistics.h"

#include <omp.h>
#include <string.h>

#include "analysis/diagnostic.h"
#include "base/memory.h"
#include "case/keys.h"
#include "physics/sample.h"
#include "stepping/right_hand_side.h"

static const Diagnostic *const diagnostics[] = {
    &profiles,         &shell_spectra, &magnetic_helicities, &axis_spectra,
    &gradient_moments, &pdfs,          &structure_functions,
};

enum { DIAGNOSTICS = LENGTH_OF(diagnostics), SPAN_BYTES = 16384 };

/* A diagnostic in use, and its rows. */
typedef struct {
    const Diagnostic *diagnostic;
    int64_t count, width;
    double *sums;
} Rows;

typedef struct {
    int count;
    Rows of[DIAGNOSTICS];
    bool modes, term, gradients, velocity, others; /* whether any has that adder */
} Ledger;

#define FOR_EACH_ROWS(rows, ledger)                                                                \
    for (const Rows *rows = (ledger)->of; (rows) < (ledger)->of + (ledger)->count; (rows)++)

struct Census {
    Survey survey;
    Ledger ledger;
    Fold *folds;              /* of each thread */
    Covariances *covariances; /* of each plane of modes, if any diagnostic needs them */
};

/* All but the profile assume that the flow is homogeneous, as it is not on a stretched grid. */
static unsigned groups_of(const Case *settings) {
    if (settings->output.statistics)
        return settings->output.statistics;
    return settings->grid.stretch > 1 ? 1U << STATISTICS_PROFILE : ~0U;
}

static Ledger ledger_of(const Case *settings, const Slab *slab, const Model *model,
                        int64_t point_planes) {
    const Box box = box_of_spectra(&slab->box, settings->output.shell_width);
    const int64_t counts[] = {[ROW_PER_MODE_PLANE] = slab->planes.count,
                              [ROW_PER_POINT_PLANE] = point_planes,
                              [ROW_PER_THREAD] = slab->team.threads,
                              [ROW_OF_COUNTS] = slab->team.threads};
    Ledger ledger = {0};
    for (int i = 0; i < DIAGNOSTICS; i++) {
        const Diagnostic *d = diagnostics[i];
        if (!(groups_of(settings) & 1U << d->group) || d->width(&box, model) == 0)
            continue;
        ledger.of[ledger.count++] = (Rows){d, counts[d->rows], .width = d->width(&box, model)};
        ledger.modes |= d->add_modes != NULL;
        ledger.term |= d->add_term != NULL;
        ledger.gradients |= d->add_gradients != NULL;
        ledger.velocity |= d->add_velocity != NULL;
        ledger.others |= d->add_others != NULL && model->components > AXES;
    }
    return ledger;
}

static int64_t rows_bytes(const Rows *rows) {
    return rows->count * rows->width * (int64_t)sizeof *rows->sums;
}

static void *row_at(const Rows *rows, int64_t index) {
    return rows->sums + index * rows->width;
}

static void *row_of_points(const Rows *rows, const Plane *plane) {
    const bool per_plane = rows->diagnostic->rows == ROW_PER_POINT_PLANE;
    return row_at(rows, per_plane ? plane->index : plane->thread);
}

static Fold *fold_at(const Census *census, const FlowPencil *at) {
    Fold *fold = &census->folds[at->place.thread];
    fold_move(fold, &census->survey.box, &at->place);
    return fold;
}

static void add_pencil(const Census *census, const FlowPencil *at) {
    Fold *fold = fold_at(census, at);
    FOR_EACH_ROWS (rows, &census->ledger)
        if (rows->diagnostic->add_modes)
            rows->diagnostic->add_modes(&census->survey, at, fold, row_at(rows, at->place.plane));
    if (census->covariances)
        covariances_add(&census->survey.flow->model, at, fold,
                        &census->covariances[at->place.plane]);
}

static void add_modes(Census *census) {
    const Flow *flow = census->survey.flow;
    const Slab *slab = &flow->slab;
#pragma omp parallel for num_threads(slab->team.threads) schedule(dynamic)
    for (int64_t plane = 0; plane < slab->planes.count; plane++)
        for (int64_t block = 0; block < slab->blocks; block++) {
            const FlowPencil at = flow_pencil(
                flow, &(Pencil){.block = block, .plane = plane, .thread = omp_get_thread_num()});
            if (at.place.length > 0)
                add_pencil(census, &at);
        }
    if (census->covariances)
        census->survey.moments = covariances_total(flow, census->covariances);
}

static void add_velocity(void *context, const Plane *plane) {
    const Census *census = context;
    FOR_EACH_ROWS (rows, &census->ledger)
        if (rows->diagnostic->add_velocity)
            rows->diagnostic->add_velocity(&census->survey, plane, row_of_points(rows, plane));
}

static void add_gradients(void *context, const Plane *plane) {
    const Census *census = context;
    const int64_t points = survey_plane_points(&census->survey), most = SPAN_BYTES / sizeof(real);
    for (int64_t first = 0; first < points; first += most) {
        Span span = {.points = min_int(most, points - first)};
        for (int i = 0; i < GRADIENT_INPUTS; i++)
            span.field[i] = plane->field[i] + first;
        FOR_EACH_ROWS (rows, &census->ledger)
            if (rows->diagnostic->add_gradients)
                rows->diagnostic->add_gradients(&census->survey, &span, row_of_points(rows, plane));
    }
    add_velocity(context, plane);
}

/* The fields of `sampled` begin with W. */
static void add_others(void *context, const Plane *sampled) {
    const Census *census = context;
    Plane plane = {.z = sampled->z, .index = sampled->index, .thread = sampled->thread};
    for (int c = W; c < census->survey.flow->model.components; c++)
        plane.field[c] = sampled->field[c - W];
    FOR_EACH_ROWS (rows, &census->ledger)
        if (rows->diagnostic->add_others)
            rows->diagnostic->add_others(&census->survey, &plane, row_of_points(rows, &plane));
}

static void add_points(Flow *flow, Census *census) {
    if (census->ledger.gradients)
        sample_gradients(flow, &(PlaneWork){.visit = add_gradients, .context = census});
    else if (census->ledger.velocity)
        sample_fields(flow, AXES, flow->state,
                      &(PlaneWork){.visit = add_velocity, .context = census});
    if (census->ledger.others)
        sample_fields(flow, flow->model.components - W, flow->state + W,
                      &(PlaneWork){.visit = add_others, .context = census});
}

typedef struct {
    Census *census;
    RoundTrip trip;
} Share;

static void add_term(void *context, Pencil *pencil) {
    const Share *share = context;
    const Census *census = share->census;
    FlowPencil at = flow_pencil(census->survey.flow, pencil);
    right_hand_side_collect(&share->trip, pencil, &at);
    Fold *fold = fold_at(census, &at);
    FOR_EACH_ROWS (rows, &census->ledger)
        if (rows->diagnostic->add_term)
            rows->diagnostic->add_term(&census->survey, &at, fold, row_at(rows, at.place.plane));
}

/* The first share is the one that a step uses. Blocks come one by one, so that only one thread adds
 * to a plane's row at a time, and in a fixed order. */
static void add_share_of_term(Flow *flow, int index, Census *census) {
    Share share = {census, round_trip_share(&flow->round_trip, index)};
    if (index == 0)
        right_hand_side_ensure_products(flow);
    else
        right_hand_side_multiply(flow, &share.trip);
    for (int64_t block = 0; block < flow->slab.blocks; block++)
        engine_visit_pencils(flow->engine, &(PencilWork){.returned = share.trip.route.returned,
                                                         .blocks = {block, 1},
                                                         .visit = add_term,
                                                         .context = &share});
}

static Status census_create(const Flow *flow, Census **made) {
    const Slab *slab = &flow->slab;
    Census *census = *made = allocate(1, sizeof *census);
    census->survey =
        (Survey){flow, .box = box_of_spectra(&slab->box, flow->settings.output.shell_width)};
    census->ledger =
        ledger_of(&flow->settings, slab, &flow->model, engine_plane_count(flow->sampler));
    census->folds = allocate(slab->team.threads, sizeof *census->folds);
    for (int thread = 0; thread < slab->team.threads; thread++)
        census->folds[thread] = fold_create(slab);
    if (census->ledger.gradients)
        census->covariances = allocate(slab->planes.count, sizeof *census->covariances);
    Status status = SUCCESS;
    for (int i = 0; i < census->ledger.count && !failed(status); i++) {
        Rows *rows = &census->ledger.of[i];
        rows->sums = allocate_large(rows_bytes(rows), 1);
        status = allocated(rows->sums, rows_bytes(rows));
    }
    return team_agree(&slab->team, status);
}

void census_destroy(Census *census) {
    if (!census)
        return;
    FOR_EACH_ROWS (rows, &census->ledger)
        free(rows->sums);
    for (int thread = 0; thread < census->survey.flow->slab.team.threads; thread++)
        fold_destroy(&census->folds[thread]);
    free(census->folds);
    free(census->covariances);
    free(census);
}

/* All that displaces the products of the state from the engine. */
static Status census_begin(Flow *flow, Census **made) {
    const Status status = census_create(flow, made);
    if (failed(status)) {
        census_destroy(*made);
        *made = NULL;
        return status;
    }
    Census *census = *made;
    if (census->ledger.modes || census->covariances)
        add_modes(census);
    add_points(flow, census);
    for (int share = 1; census->ledger.term && share < round_trip_shares(&flow->round_trip);
         share++)
        add_share_of_term(flow, share, census);
    return SUCCESS;
}

static void add_up(const Rows *rows, const Team *team, double *total) {
    if (rows->diagnostic->rows == ROW_OF_COUNTS)
        for (int64_t i = 0; i < rows->count * rows->width; i++) {
            int64_t count = 0;
            memcpy(&count, &rows->sums[i], sizeof count);
            rows->sums[i] = (double)count;
        }
    team_sum_rows(team, rows->sums, rows->count, rows->width, total);
}

static void census_finish(Census *census, Flow *flow, Results *results) {
    if (census->ledger.term)
        add_share_of_term(flow, 0, census);
    FOR_EACH_ROWS (rows, &census->ledger) {
        double *total = allocate(rows->width, sizeof *total);
        add_up(rows, &flow->slab.team, total);
        results->group = key_find("output", "statistics")->choices[rows->diagnostic->group];
        rows->diagnostic->report(&census->survey, total, results);
        free(total);
    }
    census_destroy(census);
}

Status statistics_complete(Flow *flow, Census *begun, Results *results) {
    if (!begun)
        TRY(census_begin(flow, &begun));
    census_finish(begun, flow, results);
    return SUCCESS;
}

Status statistics_compute(Flow *flow, Results *results) {
    return statistics_complete(flow, NULL, results);
}

/* A term with a trip of its own sets the products from it, and does so after the followers. */
static bool gains_by_following(const Flow *flow) {
    for (int i = 0; i < flow->model.terms; i++)
        if (flow->model.term[i].own_trip)
            return false;
    const Ledger ledger = ledger_of(&flow->settings, &flow->slab, &flow->model, 0);
    return ((ledger.gradients || ledger.velocity) && flow->sampler == flow->engine) ||
           (ledger.term && round_trip_shares(&flow->round_trip) > 1);
}

typedef struct {
    Flow *flow;
    Census *census;
} HeadStart;

/* After a failure, statistics_complete() tries again, and reports it. */
static void follow(void *context, double time) {
    (void)time;
    HeadStart *start = context;
    census_destroy(start->census);
    (void)census_begin(start->flow, &start->census);
}

static void send_nothing(void *context, Pencil *pencil) {
    (void)context, (void)pencil;
}

Status statistics_begin_in_step(Stepper *stepper, Flow *flow, Clock *clock, Census **begun) {
    HeadStart start = {flow, NULL};
    const int others = stepper->followers;
    if (gains_by_following(flow))
        stepper->follower[stepper->followers++] = (Follower){follow, &start, send_nothing, 0};
    const Status status = stepper_advance(stepper, flow, clock);
    stepper->followers = others;
    *begun = start.census;
    return status;
}

int64_t statistics_value_count(const Case *settings, const Model *model) {
    const Ledger ledger =
        ledger_of(settings, &(Slab){.box = box_from_grid(&settings->grid)}, model, 0);
    int64_t count = 0;
    FOR_EACH_ROWS (rows, &ledger)
        count += rows->width;
    return count + count / 4; /* for the scales */
}

int64_t statistics_compute_bytes(const Case *settings, const Slab *slab, const Model *model) {
    /* The totals and the results, and then the rows. */
    int64_t bytes = 2 * statistics_value_count(settings, model) * (int64_t)sizeof(double);
    const Ledger ledger =
        ledger_of(settings, slab, model, divide_up(slab->box.n[Z], slab->team.size));
    FOR_EACH_ROWS (rows, &ledger)
        bytes += rows_bytes(rows);
    return bytes;
}
