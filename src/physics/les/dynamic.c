/* Smagorinsky's model with the length l that the flow itself suggests (Germano et al. 1991; Lilly
 * 1992). A test filter ^ keeps the modes that a grid of half the points would. The stress between
 * the two levels is known, and the model's is l^2 M:
 *
 *     L_ij = (u_i u_j - ^u_i ^u_j)^        M_ij = 2 (|S| S_ij - 4 |^S| ^S_ij)^
 *
 * Least squares over the box give l^2 = <L_ij M_ij> / <M_ij M_ij>, or 0 if that is negative. Both
 * tensors come from one more round trip for each state, and the means from their modes. */
#include "physics/les/les.h"
#include "physics/les/smagorinsky.h"

enum { SUM_LM, SUM_MM, GERMANO_SUMS };

/* A smaller M, as a share of <|S|^2>, is round-off: as of one helical wave beyond the filter. */
static const double LEAST_M = 100 * REAL_EPSILON;

int64_t test_filter_reach(const PencilPlace *place, int64_t lane) {
    const Slab *slab = place->slab;
    const int64_t magnified[AXES] = {TEST_FILTER_RATIO * (place->block * slab->lanes + lane),
                                     TEST_FILTER_RATIO * slab_mode_y(slab, place->plane)};
    const int64_t reach = box_max_mode_beside(&slab->box, Z, magnified);
    return reach < 0 ? -1 : reach / TEST_FILTER_RATIO;
}

static ProductList germano_products(void) {
    Route route = route_direct(LEVELS * SENT_PER_LEVEL, GERMANO_PRODUCTS);
    route.inputs = 0;
    for (int first = 0; first < route.sent; first += SENT_PER_LEVEL) {
        for (int c = 0; c < AXES; c++)
            route.input[route.inputs++] = (struct RouteInput){AS_IS, first + c};
        route.input[route.inputs++] = (struct RouteInput){D_DX, first + U};
        route.input[route.inputs++] = (struct RouteInput){D_DY, first + V};
        for (int shear = 0; shear < SHEARS; shear++)
            route.input[route.inputs++] = (struct RouteInput){AS_IS, first + AXES + shear};
    }
    ProductList list = {0};
    products_append(&list, (Products){EVERY_KERNEL(germano_kernels), route, .component = U});
    return list;
}

/* a_ij b_ij of the traceless parts, at index i of two tensors laid out like the momentum flux. */
static double contract(real *const a[FLUXES], real *const b[FLUXES], int64_t i) {
    const double a_xx = a[FLUX_XX][i], a_yy = a[FLUX_YY][i];
    const double b_xx = b[FLUX_XX][i], b_yy = b[FLUX_YY][i];
    return a_xx * b_xx + a_yy * b_yy - (a_xx + a_yy) * (b_xx + b_yy) / 3 +
           2 * ((double)a[FLUX_XY][i] * b[FLUX_XY][i] + (double)a[FLUX_XZ][i] * b[FLUX_XZ][i] +
                (double)a[FLUX_YZ][i] * b[FLUX_YZ][i]);
}

typedef struct {
    const Flow *flow;
    double (*sums)[GERMANO_SUMS]; /* [plane][block] */
} GermanoWork;

static void send_levels(void *context, Pencil *pencil) {
    const GermanoWork *work = context;
    const FlowPencil at = flow_pencil(work->flow, pencil);
    round_trip_load(&work->flow->closure_trip, &at.place, at.state, pencil);
}

static void add_up_pencil(void *context, Pencil *pencil) {
    const GermanoWork *work = context;
    const Slab *slab = &work->flow->slab;
    const PencilPlace place = flow_pencil(work->flow, pencil).place;
    double *sums = work->sums[place.plane * slab->blocks + place.block];
    real *tensor[ENGINE_MAX_FIELDS];
    round_trip_receive(&work->flow->closure_trip, &place, pencil, tensor);
    for (int64_t lane = 0; lane < slab->lanes; lane++) {
        const int64_t reach = test_filter_reach(&place, lane), middle = -place.first_mz;
        const double weight = place.block == 0 && lane == 0 ? 1 : 2;
        /* Real and imaginary parts alternate, a vector apart. */
        for (int64_t half = 2 * (middle - reach); half < 2 * (middle + reach + 1); half++) {
            const int64_t i = half * slab->lanes + lane;
            sums[SUM_LM] += weight * contract(tensor + TENSOR_L, tensor + TENSOR_M, i);
            sums[SUM_MM] += weight * contract(tensor + TENSOR_M, tensor + TENSOR_M, i);
        }
    }
}

/* Under cycled shifts this trip stays on the unshifted grid, so that l is smooth in time. */
static void find_means(Flow *flow, double means[GERMANO_SUMS]) {
    const Slab *slab = &flow->slab;
    const RoundTrip *trip = &flow->closure_trip;
    GermanoWork work = {flow,
                        scratch_take(slab->team.scratch, slab_pencils(slab), sizeof *work.sums)};
    const int64_t *top = slab->box.max_mode;
    engine_visit_pencils(
        flow->engine,
        &(PencilWork){.sent = trip->route.sent, .visit = send_levels, .context = &work});
    round_trip_multiply(trip, flow->engine);
    engine_visit_pencils(flow->engine,
                         &(PencilWork){.returned = trip->route.returned,
                                       .blocks = {0, top[X] / TEST_FILTER_RATIO / slab->lanes + 1},
                                       .max_my = top[Y] / TEST_FILTER_RATIO,
                                       .visit = add_up_pencil,
                                       .context = &work});
    flow_sum_pencils(flow, *work.sums, GERMANO_SUMS, means);
    scratch_return(slab->team.scratch, work.sums);
}

static void tune(Flow *flow) {
    double means[GERMANO_SUMS];
    find_means(flow, means);
    const bool significant = sqrt(means[SUM_MM]) > LEAST_M * 2 * flow->means[VELOCITY].enstrophy;
    const double length_squared = significant ? fmax(means[SUM_LM] / means[SUM_MM], 0) : 0;
    smagorinsky_set_length_squared(flow, length_squared);
    flow->model.closure.constant.value = sqrt(length_squared) * box_k_max(&flow->slab.box) / M_PI;
}

void add_dynamic_smagorinsky(Model *model, const Case *settings) {
    add_smagorinsky(model, settings);
    model->closure = (Closure){.trip = germano_products, tune, {"les_constant", 0}};
}
