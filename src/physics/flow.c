#include "physics/flow.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "physics/equations.h"
#include "physics/forcing/forcing.h"
#include "physics/gradient_route.h"
#include "physics/navier_stokes.h"

Team flow_team(const Case *settings, MPI_Comm comm) {
    Team team = team_of(comm);
    team.threads = (int)settings->run.threads;
    team.ranks_per_node = (int)settings->run.ranks_per_node;
    team.transfer_limit = settings->run.transfer_limit;
    return team;
}

static int64_t nearest_smooth_size(int64_t n) {
    const int64_t above = next_smooth_size(n);
    int64_t below = n;
    while (!size_is_smooth(below))
        below--;
    return n - below < above - n ? below : above;
}

Status flow_choose_engine(const Case *settings, EngineKind *kind, char *reason,
                          size_t reason_size) {
    const int64_t *n = settings->grid.n;
    const EngineKind wanted = settings->run.engine;
    *kind = wanted != ENGINE_FFTW && engine_simd_supports(n) ? ENGINE_SIMD : ENGINE_FFTW;
    snprintf(reason, reason_size, "%s", wanted == ENGINE_FFTW ? "run.engine asks for it" : "");
    for (int axis = 0; axis < AXES; axis++)
        if (!size_is_smooth(n[axis])) {
            snprintf(reason, reason_size,
                     "simd needs sizes 2^a 3^b 5^c, and %" PRId64
                     " is not one; the nearest fast size is %" PRId64,
                     n[axis], nearest_smooth_size(n[axis]));
            break;
        }
    if (wanted == ENGINE_SIMD && *kind != ENGINE_SIMD)
        return failure(EXIT_BAD_INPUT, "run.engine = simd cannot take this grid.n: %s", reason);
    if (rounded_bits(&settings->run) > 0 && *kind != ENGINE_SIMD)
        return failure(EXIT_BAD_INPUT,
                       "run.exchange_bits = %d needs the simd engine, but this case gets fftw: %s; "
                       "change that, or set run.exchange_bits = 64",
                       rounded_bits(&settings->run), reason);
    return SUCCESS;
}

static bool samples_on_product_grid(const Box *box) {
    return memcmp(box->n, box->product_n, sizeof box->n) == 0;
}

static void make_room(EngineSpec *spec, Route route) {
    const int64_t fields = max_int(route.inputs, route.products);
    spec->exchanged = (int)max_int(spec->exchanged, max_int(route.sent, route.returned));
    spec->physical = (int)max_int(spec->physical, fields);
    if (route.products > 0)
        spec->multiplied = (int)max_int(spec->multiplied, fields);
}

static ProductList closure_products(const Model *model) {
    return model->closure.trip ? model->closure.trip() : (ProductList){0};
}

static Route closure_route(const Model *model, const Box *box) {
    const ProductList products = closure_products(model);
    return round_trip_route(&products, box);
}

static void make_room_for_samples(EngineSpec *spec, const Model *model) {
    make_room(spec, gradient_route());
    make_room(spec, route_direct(model->components, 0));
    make_room(spec, route_direct(0, AXES)); /* for a vector that is given at the points */
}

static EngineSpec sampler_spec(const Model *model, const Slab *slab, EngineKind kind, int bits) {
    EngineSpec spec = {.kind = kind, .slab = *slab, .bits = bits};
    memcpy(spec.n, slab->box.n, sizeof spec.n);
    make_room_for_samples(&spec, model);
    return spec;
}

static EngineSpec product_spec(const Model *model, const Slab *slab, EngineKind kind, int bits) {
    const Box *box = &slab->box;
    const ProductList for_pressure = pressure_products(&model->products, FORM_DIVERGENCE);
    EngineSpec spec = {.kind = kind, .slab = *slab, .bits = bits};
    memcpy(spec.n, box->product_n, sizeof spec.n);
    make_room(&spec, round_trip_route(&model->products, box));
    make_room(&spec, round_trip_route(&for_pressure, box));
    make_room(&spec, closure_route(model, box));
    if (samples_on_product_grid(box))
        make_room_for_samples(&spec, model);
    return spec;
}

int64_t flow_bytes(const Case *settings, const Slab *slab, EngineKind kind, int node_ranks) {
    const Model model = equations_of(settings);
    const EngineSpec products = product_spec(&model, slab, kind, rounded_bits(&settings->run)),
                     samples = sampler_spec(&model, slab, kind, rounded_bits(&settings->run));
    int fields = model.components;
    for (int i = 0; i < model.terms; i++)
        fields += model.term[i].force.fields;
    return fields * field_bytes(slab) + engine_bytes(&products, node_ranks) +
           (samples_on_product_grid(&slab->box) ? 0 : engine_bytes(&samples, node_ranks));
}

int64_t flow_crossing_bytes(const Case *settings, const Slab *slab, int node_ranks) {
    const Model model = equations_of(settings);
    const EngineSpec spec = product_spec(&model, slab, ENGINE_SIMD, rounded_bits(&settings->run));
    const Route route = round_trip_route(&model.products, &slab->box);
    const Route of_closure = closure_route(&model, &slab->box);
    return engine_crossing_bytes(&spec, &route, node_ranks) +
           engine_crossing_bytes(&spec, &of_closure, node_ranks);
}

static Status create_engines(Flow *flow) {
    const int bits = rounded_bits(&flow->settings.run);
    const EngineSpec products = product_spec(&flow->model, &flow->slab, flow->engine_kind, bits);
    TRY(engine_create(&products, &flow->engine));
    flow->sampler = flow->engine;
    if (samples_on_product_grid(&flow->slab.box))
        return SUCCESS;
    const EngineSpec samples = sampler_spec(&flow->model, &flow->slab, flow->engine_kind, bits);
    return engine_create(&samples, &flow->sampler);
}

Status flow_create(const Case *settings, const Team *team, Flow *flow) {
    *flow = (Flow){.settings = *settings, .model = equations_of(settings)};
    const Box box = box_from_grid(&settings->grid);
    char reason[STATUS_MESSAGE_SIZE];
    Isa isa = ISA_AUTO;
    TRY(flow_choose_engine(settings, &flow->engine_kind, reason, sizeof reason));
    TRY(forcing_check(settings, &box, 0));
    TRY(isa_choose(team, settings->run.instruction_set, &isa));
    flow->slab = slab_of(&box, team, isa);
    flow->slab.team.scratch = scratch_create();
    TRY(fields_create(&flow->slab, flow->model.components, flow->state));
    TRY(create_engines(flow));
    flow->vertical = vertical_create(&flow->slab);
    flow->round_trip = round_trip_create(&flow->model.products, &flow->slab, &flow->vertical);
    const ProductList of_closure = closure_products(&flow->model);
    if (of_closure.count > 0)
        flow->closure_trip = round_trip_create(&of_closure, &flow->slab, &flow->vertical);
    flow->pencil_sums =
        allocate(slab_pencils(&flow->slab) * flow->model.unknowns * UNKNOWN_SUMS, sizeof(double));
    for (int i = 0; i < flow->model.terms; i++)
        flow->measuring_terms += flow->model.term[i].measure != NULL;
    flow->term_sums =
        allocate(slab_pencils(&flow->slab) * flow->measuring_terms * SUMS, sizeof(double));
    return SUCCESS;
}

void flow_destroy(Flow *flow) {
    model_destroy(&flow->model);
    free(flow->pencil_sums);
    free(flow->term_sums);
    round_trip_destroy(&flow->round_trip);
    round_trip_destroy(&flow->closure_trip);
    vertical_destroy(&flow->vertical);
    if (flow->sampler != flow->engine)
        engine_destroy(flow->sampler);
    engine_destroy(flow->engine);
    fields_destroy(flow->model.components, flow->state);
    scratch_destroy(flow->slab.team.scratch);
    slab_destroy(&flow->slab);
    *flow = (Flow){0};
}

FlowPencil flow_pencil(const Flow *flow, const Pencil *pencil) {
    const int64_t number = pencil->plane * flow->slab.blocks + pencil->block;
    FlowPencil at = {.place = pencil_place(&flow->slab, &flow->vertical, pencil->block,
                                           pencil->plane, pencil->thread),
                     .sums = (double(*)[UNKNOWN_SUMS])flow->pencil_sums +
                             number * flow->model.unknowns};
    for (int c = 0; c < flow->model.components; c++)
        at.state[c] = flow->state[c].values + at.place.offset;
    return at;
}

static void project_pencil(void *context, Pencil *pencil) {
    const Flow *flow = context;
    const Model *model = &flow->model;
    const FlowPencil at = flow_pencil(flow, pencil);
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++)
        if (f->is_solenoidal)
            flow->vertical.kernels->project(&at.place, at.state + f->first);
}

void flow_make_admissible(Flow *flow) {
    fields_make_hermitian(&flow->slab, flow->model.components, flow->state);
    engine_visit_pencils(flow->engine, &(PencilWork){.visit = project_pencil, .context = flow});
}

void flow_measure_pencil(const Flow *flow, const FlowPencil *at, int unknown) {
    const Unknown *f = &flow->model.unknown[unknown];
    flow->vertical.kernels->measure(&at->place, f->count, at->state + f->first, at->state[W],
                                    at->sums[unknown]);
    flow_measure_own(flow, at, unknown);
}

void flow_measure_own(const Flow *flow, const FlowPencil *at, int unknown) {
    const Unknown *f = &flow->model.unknown[unknown];
    if (f->measure)
        f->measure(f, &at->place, at->state, at->sums[unknown] + SUMS);
}

void flow_measure_terms(const Flow *flow, const FlowPencil *at) {
    const int64_t number = at->place.plane * flow->slab.blocks + at->place.block;
    double(*sums)[SUMS] = (double(*)[SUMS])flow->term_sums + number * flow->measuring_terms;
    const Term *term = flow->model.term;
    for (int row = 0; row < flow->measuring_terms; term++)
        if (term->measure)
            term->measure(term, &at->place, at->state, sums[row++]);
}

void flow_sum_pencils(const Flow *flow, const double *of_pencil, int64_t width, double totals[]) {
    const Slab *slab = &flow->slab;
    double *of_plane =
        scratch_take(slab->team.scratch, slab->planes.count * width, sizeof *of_plane);
    for (int64_t pencil = 0; pencil < slab_pencils(slab); pencil++)
        for (int64_t i = 0; i < width; i++)
            of_plane[pencil / slab->blocks * width + i] += of_pencil[pencil * width + i];
    team_sum_rows(&slab->team, of_plane, slab->planes.count, width, totals);
    scratch_return(slab->team.scratch, of_plane);
}

double flow_advective_frequency(const Flow *flow) {
    const Box *box = &flow->slab.box;
    double angle_per_cell = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const int64_t cells =
            axis == Z && box_needs_focuss(box) ? box_focuss_modes(box) : box->n[axis];
        angle_per_cell = fmax(angle_per_cell, TWO_PI * (double)box->max_mode[axis] / (double)cells);
    }
    return angle_per_cell * flow->crossing_rate;
}

double flow_dissipation(const Flow *flow, int unknown) {
    double dissipation = flow->means[unknown].dissipation;
    for (const Term *term = flow->model.term; term < flow->model.term + flow->model.terms; term++)
        dissipation -= term->unknown == unknown && term->sink.column ? term->power : 0;
    return dissipation;
}

static void gather_term_sums(Flow *flow) {
    double totals[MAX_TERMS * SUMS];
    flow_sum_pencils(flow, flow->term_sums, (int64_t)flow->measuring_terms * SUMS, totals);
    Term *term = flow->model.term;
    for (int64_t row = 0; row < flow->measuring_terms; term++)
        if (term->measure)
            memcpy(term->sums, totals + SUMS * row++, sizeof term->sums);
}

void flow_gather_means(Flow *flow) {
    const Slab *slab = &flow->slab;
    if (flow->measuring_terms > 0)
        gather_term_sums(flow);
    enum { SUM_OUTER = UNKNOWN_SUMS, TOTALS };
    const int64_t unknowns = flow->model.unknowns;
    double(*of_plane)[TOTALS] =
        scratch_take(slab->team.scratch, slab->planes.count * unknowns, sizeof *of_plane);
    double totals[MAX_UNKNOWNS * TOTALS];
    const double *sums = flow->pencil_sums;
    for (int64_t pencil = 0; pencil < slab_pencils(slab); pencil++) {
        const int64_t plane = pencil / slab->blocks;
        const bool outer = 4 * llabs(slab_mode_y(slab, plane)) > 3 * slab->box.max_mode[Y];
        for (int64_t row = plane * unknowns; row < (plane + 1) * unknowns;
             row++, sums += UNKNOWN_SUMS) {
            for (int sum = 0; sum < UNKNOWN_SUMS; sum++)
                of_plane[row][sum] += sums[sum];
            of_plane[row][SUM_OUTER] += outer ? sums[SUM_GRADIENT_SQUARED] : 0;
        }
    }
    team_sum_rows(&slab->team, *of_plane, slab->planes.count, unknowns * TOTALS, totals);
    scratch_return(slab->team.scratch, of_plane);
    const double *total = totals;
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++, total += TOTALS)
        flow->means[unknown] = (Means){
            .energy = (total[SUM_MEAN_SQUARED] + total[SUM_FLUCTUATION_SQUARED]) / 2,
            .variance = fmax(total[SUM_FLUCTUATION_SQUARED], 0),
            .uniform_energy = total[SUM_MEAN_SQUARED] / 2,
            .enstrophy = total[SUM_GRADIENT_SQUARED] / 2,
            .dissipation = flow->model.unknown[unknown].diffusivity * total[SUM_GRADIENT_SQUARED],
            .flux = total[SUM_FLUX],
            .outer_enstrophy = total[SUM_OUTER] / 2,
            .helicity = total[SUM_HELICITY],
            .divergence = sqrt(total[SUM_DIVERGENCE_SQUARED]),
            .energy_over_k = slab->box.stretch > 1 ? NAN : total[SUM_SQUARED_OVER_K] / 2,
            .own = {total[SUMS], total[SUMS + 1]}};
}
