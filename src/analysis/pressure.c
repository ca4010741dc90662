/* The divergence form's right-hand side holds the gradient of p + w^2. A second trip takes the w^2
 * away again, so the pressure needs no more of the engine than a step does. With a magnetic field,
 * it also takes away the magnetic pressure. */
#include "analysis/pressure.h"

#include "physics/navier_stokes.h"
#include "physics/shear/shear.h"
#include "stepping/right_hand_side.h"

typedef struct {
    const Flow *flow;
    RoundTrip trip;
    int share; /* of the products, as round_trip.h describes */
    Field pressure;
} PressureWork;

/* Forces are solenoidal, so they add nothing to the pressure. */
static bool is_force(const Model *model, const Term *term) {
    (void)model;
    return term->force.origin != NO_FORCE;
}

static void solve_poisson(void *context, Pencil *pencil) {
    const PressureWork *work = context;
    FlowPencil at = flow_pencil(work->flow, pencil);
    right_hand_side_collect(&work->trip, pencil, &at);
    real *pressure = work->pressure.values + at.place.offset;
    if (work->share == 0) {
        right_hand_side_add_terms(work->flow, &at, VELOCITY, is_force);
        shear_add_for_pressure(work->flow, &at);
        work->flow->vertical.kernels->potential(&at.place, at.d_dt, pressure);
    } else { /* on an even grid, where the potential can replace a component */
        work->flow->vertical.kernels->potential(&at.place, at.d_dt, at.d_dt[U]);
        pencil_add(&at.place, pressure, 1, at.d_dt[U]);
    }
}

static void add_trace(void *context, Pencil *pencil) {
    const PressureWork *work = context;
    FlowPencil at = flow_pencil(work->flow, pencil);
    right_hand_side_collect(&work->trip, pencil, &at);
    pencil_add(&at.place, work->pressure.values + at.place.offset, 1, at.d_dt[0]);
}

static void make_trip(Flow *flow, const ProductList *products, PencilVisitor *receive,
                      Field pressure) {
    RoundTrip whole = round_trip_create(products, &flow->slab, &flow->vertical);
    for (int share = 0; share < round_trip_exact_shares(&whole, flow->engine); share++) {
        PressureWork work = {flow, round_trip_exact_share(&whole, flow->engine, share), share,
                             pressure};
        right_hand_side_multiply(flow, &work.trip);
        engine_visit_pencils(
            flow->engine,
            &(PencilWork){.returned = whole.route.returned, .visit = receive, .context = &work});
    }
    round_trip_destroy(&whole);
}

static void remove_mean(const Slab *slab, Field field) {
    double constant = 0;
    for (int64_t mz = 1; mz <= slab->box.max_mode[Z]; mz++) {
        const Mode mode = slab_mode(slab, 0, 0, mz);
        constant -= 2 * box_mean_of_mode(&slab->box, mz) * creal(field_get(slab, field, &mode));
    }
    const Mode origin = slab_mode(slab, 0, 0, 0);
    field_set(slab, field, &origin, constant);
}

void flow_pressure(Flow *flow, Field pressure) {
    const ProductList momentum = pressure_products(&flow->model.products, FORM_DIVERGENCE);
    const ProductList trace = pressure_products(&flow->model.products, FORM_TRACE);
    make_trip(flow, &momentum, solve_poisson, pressure);
    make_trip(flow, &trace, add_trace, pressure);
    if (slab_owner(&flow->slab, 0) == flow->slab.team.rank)
        remove_mean(&flow->slab, pressure);
}
