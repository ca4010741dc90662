#include "analysis/statistics.h"

#include <omp.h>
#include <string.h>

#include "analysis/diagnostic.h"
#include "analysis/histogram.h"
#include "base/memory.h"
#include "case/keys.h"
#include "physics/sample.h"
#include "stepping/right_hand_side.h"

static const Diagnostic *const diagnostics[] = {
    &profiles,         &shell_spectra, &vector_helicities,   &axis_spectra,
    &gradient_moments, &pdfs,          &structure_functions, &axisymmetric_spectra,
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
    for (const Rows *(rows) = (ledger)->of; (rows) < (ledger)->of + (ledger)->count; (rows)++)

struct Census {
    Survey survey;
    Ledger ledger;
    bool has_modes;           /* whether they have been added */
    Covariances *covariances; /* of each plane of modes, if any diagnostic needs them */
};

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
        if (!(case_statistics(settings) & 1U << d->group) || d->width(&box, model) == 0)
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

static int64_t row_length(const Rows *rows) {
    return rows->width * (rows->diagnostic->rows == ROW_OF_COUNTS ? COUNTS_PER_SLOT : 1);
}

static int64_t rows_bytes(const Rows *rows) {
    return rows->count * row_length(rows) * (int64_t)sizeof *rows->sums;
}

static void *row_at(const Rows *rows, int64_t index) {
    return rows->sums + index * row_length(rows);
}

static void *row_of_points(const Rows *rows, const Plane *plane) {
    const bool per_plane = rows->diagnostic->rows == ROW_PER_POINT_PLANE;
    return row_at(rows, per_plane ? plane->index : plane->thread);
}

static Fold *fold_at(const Census *census, const FlowPencil *at) {
    Fold *fold = &census->survey.folds[at->place.thread];
    fold_move(fold, &census->survey.box, &at->place);
    return fold;
}

static void add_pencil(const Census *census, const FlowPencil *at, Fold *fold) {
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
            if (at.place.length == 0)
                continue;
            Fold *fold = fold_at(census, &at);
            do
                add_pencil(census, &at, fold);
            while (fold_turn_over(fold, &census->survey.box));
        }
    census->has_modes = true;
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
    bool sends_state; /* for the next step */
} Share;

/* The modes come along with the first share to be read, while they are in the cache. */
static void add_term(void *context, Pencil *pencil) {
    const Share *share = context;
    const Census *census = share->census;
    const Flow *flow = census->survey.flow;
    FlowPencil at = flow_pencil(flow, pencil);
    right_hand_side_collect(&share->trip, pencil, &at);
    Fold *fold = fold_at(census, &at);
    do {
        FOR_EACH_ROWS (rows, &census->ledger)
            if (rows->diagnostic->add_term)
                rows->diagnostic->add_term(&census->survey, &at, fold,
                                           row_at(rows, at.place.plane));
        if (!census->has_modes)
            add_pencil(census, &at, fold);
    } while (fold_turn_over(fold, &census->survey.box));
    if (share->sends_state)
        round_trip_load(&flow->round_trip, &at.place, at.state, pencil);
}

/* The engine holds the share's products. Blocks come one by one, so that only one thread adds to a
 * plane's row at a time, and in a fixed order. */
static void add_share_of_term(Flow *flow, Share share) {
    for (int64_t block = 0; block < flow->slab.blocks; block++)
        engine_visit_pencils(flow->engine,
                             &(PencilWork){.returned = share.trip.route.returned,
                                           .sent = share.sends_state ? share.trip.route.sent : 0,
                                           .blocks = {block, 1},
                                           .visit = add_term,
                                           .context = &share,
                                           .sender = flow});
    share.census->has_modes = true;
}

static Status census_create(const Flow *flow, Census **made) {
    const Slab *slab = &flow->slab;
    Census *census = *made = allocate(1, sizeof *census);
    census->survey =
        (Survey){flow, .box = box_of_spectra(&slab->box, flow->settings.output.shell_width)};
    census->ledger =
        ledger_of(&flow->settings, slab, &flow->model, engine_plane_count(flow->sampler));
    census->survey.folds = allocate(slab->team.threads, sizeof *census->survey.folds);
    for (int thread = 0; thread < slab->team.threads; thread++)
        census->survey.folds[thread] = fold_create(slab);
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
        fold_destroy(&census->survey.folds[thread]);
    free(census->survey.folds);
    free(census->covariances);
    free(census);
}

static bool needs_second_share(const Flow *flow, const Ledger *ledger) {
    return ledger->term && round_trip_shares(&flow->round_trip) > 1;
}

static bool needs_points(const Ledger *ledger) {
    return ledger->gradients || ledger->velocity;
}

/* All that displaces the products of the state from the engine. `is_sent` says that the fields of
 * the second share wait there. */
static Status census_begin(Flow *flow, bool is_sent, Census **made) {
    const Status status = census_create(flow, made);
    if (failed(status)) {
        census_destroy(*made);
        *made = NULL;
        return status;
    }
    Census *census = *made;
    if (needs_second_share(flow, &census->ledger)) {
        const Share share = {census, round_trip_share(&flow->round_trip, 1),
                             .sends_state = !needs_points(&census->ledger)};
        if (is_sent)
            round_trip_multiply(&share.trip, flow->engine);
        else
            right_hand_side_multiply(flow, &share.trip);
        add_share_of_term(flow, share);
    }
    if (census->covariances) {
        if (!census->has_modes)
            add_modes(census);
        census->survey.moments = covariances_total(flow, census->covariances);
    }
    add_points(flow, census);
    return SUCCESS;
}

static void add_up(const Rows *rows, const Team *team, double *total) {
    if (rows->diagnostic->rows == ROW_OF_COUNTS)
        for (int64_t i = 0; i < rows->count * rows->width; i++) {
            int64_t counts[COUNTS_PER_SLOT];
            memcpy(counts, &rows->sums[i * COUNTS_PER_SLOT], sizeof counts);
            rows->sums[i] = 0;
            for (int turn = 0; turn < COUNTS_PER_SLOT; turn++)
                rows->sums[i] += (double)counts[turn];
        }
    team_sum_rows(team, rows->sums, rows->count, rows->width, total);
}

static void census_finish(Census *census, Flow *flow, Results *results) {
    if (census->ledger.term) {
        right_hand_side_ensure_products(flow);
        add_share_of_term(flow, (Share){census, round_trip_share(&flow->round_trip, 0), false});
    }
    if (census->ledger.modes && !census->has_modes)
        add_modes(census);
    for (Rows *rows = census->ledger.of; rows < census->ledger.of + census->ledger.count; rows++) {
        double *total = allocate(rows->width, sizeof *total);
        add_up(rows, &flow->slab.team, total);
        free(rows->sums); /* a report may need as much again */
        rows->sums = NULL;
        results->group = key_find("output", "statistics")->choices[rows->diagnostic->group];
        rows->diagnostic->report(&census->survey, total, results);
        free(total);
    }
    census_destroy(census);
}

Status statistics_complete(Flow *flow, Census *begun, Results *results) {
    if (!begun)
        TRY(census_begin(flow, false, &begun));
    census_finish(begun, flow, results);
    return SUCCESS;
}

Status statistics_compute(Flow *flow, Results *results) {
    return statistics_complete(flow, NULL, results);
}

/* A closure with a trip of its own sets the products from it, and does so after the followers. */
static bool gains_by_following(const Flow *flow, const Ledger *ledger) {
    if (flow->model.closure.tune)
        return false;
    return needs_second_share(flow, ledger) ||
           (needs_points(ledger) && flow->sampler == flow->engine);
}

typedef struct {
    Flow *flow;
    RoundTrip second; /* the share, where it will lie after the step */
    int sent;         /* of its fields, or 0 */
    Census *census;
} HeadStart;

static void send_second_share(void *context, Pencil *pencil) {
    const HeadStart *start = context;
    const FlowPencil at = flow_pencil(start->flow, pencil);
    if (start->sent > 0)
        round_trip_load(&start->second, &at.place, at.state, pencil);
}

/* After a failure, statistics_complete() tries again, and reports it. */
static void follow(void *context, double time) {
    (void)time;
    HeadStart *start = context;
    Flow *flow = start->flow;
    const bool is_sent = engine_contents(flow->engine).sender == start &&
                         round_trip_share(&flow->round_trip, 1).quarters == start->second.quarters;
    (void)census_begin(flow, is_sent, &start->census);
}

Status statistics_begin_in_step(Stepper *stepper, Flow *flow, Clock *clock, Census **begun) {
    const Ledger ledger = ledger_of(&flow->settings, &flow->slab, &flow->model, 0);
    HeadStart start = {flow, flow->round_trip,
                       .sent = needs_second_share(flow, &ledger) ? flow->round_trip.route.sent : 0};
    round_trip_move(&start.second, clock->step + 1 + HALF_CELL);
    const int others = stepper->followers;
    if (others < MAX_FOLLOWERS && gains_by_following(flow, &ledger))
        stepper->follower[stepper->followers++] =
            (Follower){follow, &start, send_second_share, start.sent};
    const Status status = stepper_advance(stepper, flow, clock);
    stepper->followers = others;
    if (failed(status))
        census_destroy(start.census);
    *begun = failed(status) ? NULL : start.census;
    return status;
}

int64_t statistics_value_count(const Case *settings, const Model *model) {
    const Ledger ledger =
        ledger_of(settings, &(Slab){.box = box_from_grid(&settings->grid)}, model, 0);
    int64_t count = 0;
    FOR_EACH_ROWS (rows, &ledger)
        count += rows->width * (rows->diagnostic->arrays ? rows->diagnostic->arrays(model) : 1);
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
