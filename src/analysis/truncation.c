#include "analysis/truncation.h"

#include <inttypes.h>
#include <string.h>

#include "analysis/filter.h"
#include "case/dimensions.h"
#include "physics/sample.h"
#include "physics/shear/shear.h"

/* The same unknowns, without the terms that could need more modes or memory. */
static Case coarse_case(const Case *settings) {
    Case coarse = *settings;
    memcpy(coarse.grid.n, settings->output.snapshot_n, sizeof coarse.grid.n);
    coarse.grid.dealias = DEALIAS_NONE;
    coarse.fluid.nonlinear_form = FORM_DIVERGENCE;
    coarse.forcing = (ForcingCase){.type = FORCING_NONE};
    coarse.les.model = LES_NONE;
    coarse.run.exchange_bits = 0;
    if (coarse.run.engine == ENGINE_SIMD)
        coarse.run.engine = ENGINE_AUTO;
    return coarse;
}

static bool keeps_all_modes_of(const Box *box, const int64_t n[AXES]) {
    return box_keeps(box, (int64_t[]){(n[X] - 1) / 2, (n[Y] - 1) / 2, (n[Z] - 1) / 2});
}

/* Products are known, free of aliases, in the kept modes alone. */
Status truncation_check(const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    if (!(settings->output.fields & 1U << OUTPUT_SUBGRID_STRESS) ||
        keeps_all_modes_of(&box, settings->output.snapshot_n))
        return SUCCESS;
    int64_t most = box.n[X];
    while (
        !keeps_all_modes_of(&box, (int64_t[]){most, most, dimensions_of(box.n) == AXES ? most : 1}))
        most--;
    return failure(EXIT_BAD_INPUT,
                   "output.snapshot_n has modes that dealiasing removes from this run, so its "
                   "subgrid stress would not be exact; lower it to %" PRId64
                   " or less, use grid.dealias = 3/2, or set output.fields without subgrid_stress",
                   most);
}

int64_t truncation_bytes(const Case *settings, const Slab *slab) {
    const Case coarse = coarse_case(settings);
    const Box box = box_from_grid(&coarse.grid);
    const Slab coarse_slab = slab_of(&box, &slab->team, slab->isa);
    const bool simd = coarse.run.engine != ENGINE_FFTW && engine_simd_supports(box.n);
    const int node_ranks = 1; /* which needs the most */
    return flow_bytes(&coarse, &coarse_slab, simd ? ENGINE_SIMD : ENGINE_FFTW, node_ranks) +
           field_bytes(&coarse_slab);
}

void truncation_copy(const Flow *flow, Field fine, const Flow *coarse, Field truncated) {
    const Filter filter = filter_of(&flow->settings);
    field_copy_modes(&flow->slab, fine, &coarse->slab, truncated);
    if (filter.shape != FILTER_NONE)
        filter_field(&filter, &coarse->slab, truncated);
}

Status truncation_create(const Flow *flow, Flow *coarse) {
    const Case settings = coarse_case(&flow->settings);
    Team team = flow->slab.team;
    team.log = NULL;
    TRY(truncation_check(&flow->settings));
    TRY(flow_create(&settings, &team, coarse));
    shear_set_offset(coarse, flow->slab.box.shear_offset);
    for (int c = 0; c < flow->model.components; c++)
        truncation_copy(flow, flow->state[c], coarse, coarse->state[c]);
    return SUCCESS;
}

/* What a trip adds to the stress of two components f and g. */
typedef enum {
    PLAIN_PRODUCT,      /* f g */
    FILTERED_PRODUCT,   /* G (f g) */
    PRODUCT_OF_FILTERED /* -(G f) (G g) */
} StressPart;

typedef struct {
    const Flow *flow;
    Filter filter;
    StressPart part;
    int component[2];
    Field stress;
    RoundTrip trip;
} StressTrip;

/* A uniform part adds the same to both filtered terms, and only costs their difference digits. */
static void send_pair(void *context, Pencil *pencil) {
    const StressTrip *work = context;
    const FlowPencil at = flow_pencil(work->flow, pencil);
    real *pair[2];
    for (int i = 0; i < 2; i++) {
        const real *state = at.state[work->component[i]];
        pair[i] = pencil->sent[i * work->trip.grids];
        if (work->part == PRODUCT_OF_FILTERED)
            filter_pencil(&work->filter, &at.place, state, pair[i]);
        else
            memcpy(pair[i], state, (size_t)(at.place.length * slab_value_bytes(at.place.slab)));
        if (work->part != PLAIN_PRODUCT && pencil_holds_mean(&at.place)) {
            const Mode origin = slab_mode(at.place.slab, 0, 0, 0);
            pencil_set(&at.place, pair[i], &origin, 0);
        }
    }
    round_trip_load(&work->trip, &at.place, pair, pencil);
}

static void load_pair(const Products *part, const PencilPlace *place, real *const pair[],
                      real *sent[]) {
    (void)part, (void)place;
    sent[0] = pair[0];
    sent[1] = pair[1];
}

static void multiply_pair(const Products *part, const Batch *batch) {
    (void)part;
    const int64_t points = batch->vectors * batch->lanes;
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        batch->product[0][point] = batch->input[0][point] * batch->input[1][point];
}

static void add_share(void *context, Pencil *pencil) {
    const StressTrip *work = context;
    const PencilPlace place = flow_pencil(work->flow, pencil).place;
    real *returned[ENGINE_MAX_FIELDS];
    round_trip_receive(&work->trip, &place, pencil, returned);
    if (work->part == FILTERED_PRODUCT)
        filter_pencil(&work->filter, &place, returned[0], returned[0]);
    pencil_add(&place, work->stress.values + place.offset,
               work->part == PRODUCT_OF_FILTERED ? -1 : 1, returned[0]);
}

/* On the run's own grid, which frees every product of aliases. */
static void add_part(Flow *flow, StressPart part, int f, int g, Field stress) {
    static const ProductKernels kernels = {load_pair, multiply_pair, NULL};
    Products pair = {.route = route_direct(2, 1)};
    pair.kernels[flow->slab.isa] = &kernels;
    ProductList list = {0};
    products_append(&list, pair);
    RoundTrip whole = round_trip_create(&list, &flow->slab, &flow->vertical);
    for (int share = 0; share < round_trip_exact_shares(&whole, flow->engine); share++) {
        StressTrip work = {flow,   filter_of(&flow->settings),
                           part,   {f, g},
                           stress, round_trip_exact_share(&whole, flow->engine, share)};
        engine_visit_pencils(flow->engine, &(PencilWork){.sent = whole.route.sent,
                                                         .visit = send_pair,
                                                         .context = &work,
                                                         .pass = work.trip.pass});
        round_trip_multiply(&work.trip, flow->engine);
        engine_visit_pencils(
            flow->engine,
            &(PencilWork){.returned = whole.route.returned, .visit = add_share, .context = &work});
    }
    round_trip_destroy(&whole);
}

typedef struct {
    const PlaneWork *work;
    int64_t points;
} StressWork;

static void subtract_resolved_product(void *context, const Plane *plane) {
    const StressWork *stress = context;
    for (int64_t point = 0; point < stress->points; point++)
        plane->field[0][point] -= plane->field[1][point] * plane->field[2][point];
    stress->work->visit(stress->work->context, plane);
}

void truncation_sample_stress(Flow *flow, Flow *coarse, int f, int g, Field fine, Field truncated,
                              const PlaneWork *work) {
    const bool is_filtered = flow->settings.output.filter != FILTER_NONE;
    memset(fine.values, 0, (size_t)field_bytes(&flow->slab));
    add_part(flow, is_filtered ? FILTERED_PRODUCT : PLAIN_PRODUCT, f, g, fine);
    if (is_filtered)
        add_part(flow, PRODUCT_OF_FILTERED, f, g, fine);
    field_copy_modes(&flow->slab, fine, &coarse->slab, truncated);
    if (is_filtered) {
        sample_field(coarse, truncated, work);
        return;
    }
    const Field fields[] = {truncated, coarse->state[f], coarse->state[g]};
    StressWork stress = {work, coarse->slab.box.n[X] * coarse->slab.box.n[Y]};
    sample_fields(coarse, LENGTH_OF(fields), fields,
                  &(PlaneWork){subtract_resolved_product, &stress, work->main_thread_only});
}
