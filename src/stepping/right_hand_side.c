#include "stepping/right_hand_side.h"

#include <stdlib.h>

#include "physics/navier_stokes.h"
#include "stepping/exact_waves.h"

PencilWork pencils_within(const Slab *slab, double k_max) {
    if (k_max == 0)
        return (PencilWork){0};
    return (PencilWork){.blocks = {0, box_top_mode(&slab->box, k_max, X) / slab->lanes + 1},
                        .max_my = max_int(1, box_top_mode(&slab->box, k_max, Y))};
}

static bool term_reaches(const Term *term, const PencilPlace *place) {
    const Slab *slab = place->slab;
    if (!term->add)
        return false;
    const double k_max = term_k_max(term);
    return k_max == 0 ||
           (place->block * slab->lanes <= box_top_mode(&slab->box, k_max, X) &&
            llabs(slab_mode_y(slab, place->plane)) <= box_top_mode(&slab->box, k_max, Y));
}

void right_hand_side_add_terms(const Flow *flow, const FlowPencil *at, int unknown,
                               TermTest *left_out) {
    const Model *model = &flow->model;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == unknown && !(left_out && left_out(model, term)) &&
            term_reaches(term, &at->place))
            term->add(term, &at->place, at->state, at->d_dt);

    /* On a mapped grid, diffusion along z couples the modes, and so has no integrating factor. */
    PencilAdder *add_d2_dz2 = flow->vertical.kernels->add_d2_dz2;
    const Unknown *f = &model->unknown[unknown];
    for (int c = f->first; c < f->first + f->count && add_d2_dz2; c++)
        add_d2_dz2(&at->place, at->d_dt[c], (real)f->diffusivity, at->state[c]);
}

static void collect(const RoundTrip *trip, const Pencil *pencil, FlowPencil *at,
                    VerticalFlux *flux) {
    const ProductList *list = &trip->products;
    const Products *part = list->part;
    real *returned[ENGINE_MAX_FIELDS];
    round_trip_receive(trip, &at->place, pencil, returned);
    if (part->form == FORM_PLANE)
        at->d_dt[W] = at->state[W]; /* both are 0 */
    if (flux && part->form == FORM_DIVERGENCE) {
        at->d_dt[U] = returned[HORIZONTAL_U];
        at->d_dt[V] = returned[HORIZONTAL_V];
        *flux = (VerticalFlux){returned[RETURNED_XZ], returned[RETURNED_YZ]};
        part++;
    }
    for (; part < list->part + list->count; part++)
        part->kernels[trip->slab->isa]->collect(part, &at->place, returned + part->first_returned,
                                                at->d_dt);
}

void right_hand_side_collect(const RoundTrip *trip, const Pencil *pencil, FlowPencil *at) {
    collect(trip, pencil, at, NULL);
}

static bool velocity_has_terms(const Flow *flow, const PencilPlace *place) {
    const Model *model = &flow->model;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->unknown == VELOCITY && term_reaches(term, place))
            return true;
    return flow->vertical.mapped;
}

static void measure_product_power(const Flow *flow, const FlowPencil *at, VerticalFlux flux) {
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++) {
        const Unknown *f = &flow->model.unknown[unknown];
        Update update = {.flux = unknown == VELOCITY ? flux : (VerticalFlux){0}};
        for (int i = 0; i < f->count; i++)
            update.state[i] = at->state[f->first + i], update.d_dt[i] = at->d_dt[f->first + i];
        at->product_power[unknown] =
            KERNEL_FOR(flow->slab.isa, update_kernels)->power(&at->place, &update, f->count);
    }
}

void right_hand_side_form(const Flow *flow, const Pencil *pencil, FlowPencil *at,
                          VerticalFlux *flux) {
    collect(&flow->round_trip, pencil, at, velocity_has_terms(flow, &at->place) ? NULL : flux);
    const bool exact_waves = waves_are_exact(&flow->model, &flow->settings);
    if (at->product_power)
        measure_product_power(flow, at, flux ? *flux : (VerticalFlux){0});
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        right_hand_side_add_terms(flow, at, unknown, exact_waves ? term_is_wave : NULL);
}

static void send_pencil(void *context, Pencil *pencil) {
    const Flow *flow = context;
    const FlowPencil at = flow_pencil(flow, pencil);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        flow_measure_pencil(flow, &at, unknown);
    flow_measure_terms(flow, &at);
    round_trip_load(&flow->round_trip, &at.place, at.state, pencil);
}

static bool engine_holds_state(const Flow *flow) {
    return engine_contents(flow->engine).sender == flow;
}

/* Some pencils can be replaced only while all the others still wait in the engine. */
void state_send(Flow *flow, PencilWork which) {
    if (!engine_holds_state(flow) || engine_contents(flow->engine).multiplied)
        which = (PencilWork){0};
    which.sent = flow->round_trip.route.sent;
    which.visit = send_pencil;
    which.sender = which.context = flow;
    engine_visit_pencils(flow->engine, &which);
}

typedef struct {
    const Flow *flow;
    const RoundTrip *trip;
} Loading;

static void load_pencil(void *context, Pencil *pencil) {
    const Loading *loading = context;
    const FlowPencil at = flow_pencil(loading->flow, pencil);
    round_trip_load(loading->trip, &at.place, at.state, pencil);
}

static void load_state(Flow *flow, const RoundTrip *trip, const void *sender) {
    engine_visit_pencils(flow->engine, &(PencilWork){.sent = trip->route.sent,
                                                     .visit = load_pencil,
                                                     .context = &(Loading){flow, trip},
                                                     .sender = sender,
                                                     .pass = trip->pass});
}

void state_send_measured(Flow *flow) {
    if (!engine_holds_state(flow) || engine_contents(flow->engine).multiplied)
        load_state(flow, &flow->round_trip, flow);
}

void right_hand_side_multiply(Flow *flow, const RoundTrip *trip) {
    load_state(flow, trip, NULL);
    round_trip_multiply(trip, flow->engine);
}

void right_hand_side_ensure_products(Flow *flow) {
    if (!engine_holds_state(flow))
        state_send(flow, (PencilWork){0});
    if (!engine_contents(flow->engine).multiplied)
        flow->crossing_rate = round_trip_multiply(&flow->round_trip, flow->engine);
}

/* Leaves the products in the engine. */
static void visit_products(Flow *flow, PencilWork which, PencilVisitor *visit, void *context) {
    right_hand_side_ensure_products(flow);
    which.returned = flow->round_trip.route.returned;
    which.visit = visit;
    which.context = context;
    engine_visit_pencils(flow->engine, &which);
}

typedef struct {
    const Flow *flow;
    const Term *term;
} Observer;

static bool observes(const Model *model, const Term *term) {
    (void)model;
    return term->force.observe;
}

static void show_other_terms(void *context, Pencil *pencil) {
    const Observer *observer = context;
    const Term *term = observer->term;
    FlowPencil at = flow_pencil(observer->flow, pencil);
    right_hand_side_collect(&observer->flow->round_trip, pencil, &at);
    right_hand_side_add_terms(observer->flow, &at, term->unknown, observes);
    term->force.observe(term, &at.place, at.state, at.d_dt);
}

typedef struct {
    const Flow *flow;
    double of_unknown[MAX_UNKNOWNS];
} UniformPower;

static void measure_uniform_power(void *context, Pencil *pencil) {
    UniformPower *power = context;
    const Model *model = &power->flow->model;
    FlowPencil at = flow_pencil(power->flow, pencil);
    if (!pencil_holds_mean(&at.place))
        return;
    right_hand_side_collect(&power->flow->round_trip, pencil, &at);
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const Unknown *f = &model->unknown[unknown];
        right_hand_side_add_terms(power->flow, &at, unknown, NULL);
        for (int c = f->first; c < f->first + f->count; c++)
            power->of_unknown[unknown] +=
                pencil_mean(&at.place, at.state[c]) * pencil_mean(&at.place, at.d_dt[c]);
    }
}

/* Most flows have no uniform part beyond round-off, and pay nothing. */
static void find_uniform_power(Flow *flow) {
    const int unknowns = flow->model.unknowns;
    bool needed = false;
    for (const Means *means = flow->means; means < flow->means + unknowns; means++)
        needed |= means->uniform_energy > REAL_EPSILON * means->energy;
    if (!needed)
        return;
    UniformPower power = {flow, {0}};
    visit_products(flow, (PencilWork){.blocks = {0, 1}, .max_my = 1}, measure_uniform_power,
                   &power);
    MPI_Allreduce(MPI_IN_PLACE, power.of_unknown, unknowns, MPI_DOUBLE, MPI_SUM,
                  flow->slab.team.comm);
    for (int unknown = 0; unknown < unknowns; unknown++)
        flow->means[unknown].uniform_power = power.of_unknown[unknown];
}

/* A term may use the engine to prepare, so the products are formed as late as can be. */
Status right_hand_side_prepare(Flow *flow, double time) {
    Term *const first = flow->model.term, *const end = first + flow->model.terms;
    flow_gather_means(flow);
    if (flow->model.closure.tune)
        flow->model.closure.tune(flow);
    for (Term *term = first; term < end; term++)
        if (term->prepare && !term->force.observe && !term->sink.in_products)
            TRY(term->prepare(term, flow, time));
    for (Term *term = first; term < end; term++)
        if (term->prepare && term->force.observe) {
            visit_products(flow, pencils_within(&flow->slab, term_k_max(term)), show_other_terms,
                           &(Observer){flow, term});
            TRY(term->prepare(term, flow, time));
        }
    right_hand_side_ensure_products(flow);
    for (Term *term = first; term < end; term++)
        if (term->prepare && term->sink.in_products)
            TRY(term->prepare(term, flow, time));
    find_uniform_power(flow);
    return SUCCESS;
}

typedef struct {
    const Flow *flow;
    RightHandSideVisitor *visit;
    void *context;
} Viewer;

static void show_all_terms(void *context, Pencil *pencil) {
    const Viewer *work = context;
    FlowPencil at = flow_pencil(work->flow, pencil);
    right_hand_side_form(work->flow, pencil, &at, NULL);
    work->visit(work->context, &at);
}

void right_hand_side_visit(Flow *flow, RightHandSideVisitor *visit, void *context) {
    for (int64_t block = 0; block < flow->slab.blocks; block++)
        visit_products(flow, (PencilWork){.blocks = {block, 1}}, show_all_terms,
                       &(Viewer){flow, visit, context});
}
