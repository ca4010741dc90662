#include "analysis/truncation.h"

#include <inttypes.h>
#include <string.h>

#include "physics/sample.h"
#include "stepping/right_hand_side.h"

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
    while (!keeps_all_modes_of(&box, (int64_t[]){most, most, most}))
        most--;
    return failure(EXIT_BAD_INPUT,
                   "output.snapshot_n has modes that dealiasing removes from this run, so its "
                   "subgrid stress would not be exact; lower it to %" PRId64
                   " or less, or use grid.dealias = 3/2",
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

Status truncation_create(const Flow *flow, Flow *coarse) {
    const Case settings = coarse_case(&flow->settings);
    Team team = flow->slab.team;
    team.log = NULL;
    TRY(truncation_check(&flow->settings));
    TRY(flow_create(&settings, &team, coarse));
    for (int c = 0; c < flow->model.components; c++)
        field_copy_modes(&flow->slab, flow->state[c], &coarse->slab, coarse->state[c]);
    return SUCCESS;
}

/* The product of the components `component` and `form` of the state. */
static void load_pair(const Products *part, const PencilPlace *place, real *const state[],
                      real *sent[]) {
    (void)place;
    sent[0] = state[part->component];
    sent[1] = state[part->form];
}

static void multiply_pair(const Products *part, const Batch *batch) {
    (void)part;
    const int64_t points = batch->vectors * batch->lanes;
#pragma omp simd
    for (int64_t point = 0; point < points; point++)
        batch->product[0][point] = batch->input[0][point] * batch->input[1][point];
}

typedef struct {
    const Flow *flow;
    RoundTrip trip;
    Field product;
} ProductWork;

static void add_share(void *context, Pencil *pencil) {
    const ProductWork *work = context;
    const PencilPlace place = flow_pencil(work->flow, pencil).place;
    real *returned[ENGINE_MAX_FIELDS];
    round_trip_receive(&work->trip, &place, pencil, returned);
    pencil_add(&place, work->product.values + place.offset, 1, returned[0]);
}

static void form_product(Flow *flow, int i, int j, Field product) {
    static const ProductKernels kernels = {load_pair, multiply_pair, NULL};
    Products pair = {.route = route_direct(2, 1), .component = i, .form = j};
    pair.kernels[flow->slab.isa] = &kernels;
    ProductList list = {0};
    products_append(&list, pair);
    RoundTrip whole = round_trip_create(&list, &flow->slab, &flow->vertical);
    memset(product.values, 0, (size_t)field_bytes(&flow->slab));
    for (int share = 0; share < round_trip_exact_shares(&whole, flow->engine); share++) {
        ProductWork work = {flow, round_trip_exact_share(&whole, flow->engine, share), product};
        right_hand_side_multiply(flow, &work.trip);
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

void truncation_sample_stress(Flow *flow, Flow *coarse, int i, int j, Field fine, Field truncated,
                              const PlaneWork *work) {
    const Field fields[] = {truncated, coarse->state[i], coarse->state[j]};
    StressWork stress = {work, coarse->slab.box.n[X] * coarse->slab.box.n[Y]};
    form_product(flow, i, j, fine);
    field_copy_modes(&flow->slab, fine, &coarse->slab, truncated);
    sample_fields(coarse, LENGTH_OF(fields), fields,
                  &(PlaneWork){subtract_resolved_product, &stress, work->main_thread_only});
}
