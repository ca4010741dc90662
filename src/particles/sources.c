#include "particles/sources.h"

#include "stepping/right_hand_side.h"

static void load_state(void *context, Pencil *pencil, const real *field[AXES]) {
    const StateFields *fields = context;
    const FlowPencil at = flow_pencil(fields->flow, pencil);
    for (int i = 0; i < AXES; i++) {
        field[i] = at.state[fields->component[i]];
        if (fields->derivative == NO_DERIVATIVE)
            continue;
        pencil_zero(&at.place, pencil->sent[i]);
        pencil_add_derivative(&at.place, pencil->sent[i], 1, fields->derivative, field[i]);
        field[i] = pencil->sent[i];
    }
}

FieldSource source_of_state(StateFields *fields) {
    return (FieldSource){.load = load_state, .context = fields};
}

/* The right-hand side leaves diffusion, drag and hyperviscosity to the integrating factor. */
static void add_damping(const Unknown *velocity, const PencilPlace *place, real *f, real *d_dt,
                        real *scratch) {
    pencil_add(place, d_dt, -velocity->drag, f);
    if (velocity->hyper.order > 0)
        radial_kernels_for(place)->add(&velocity->hyper, place, 1, &d_dt, -1, &f);
    for (int axis = 0; axis < AXES; axis++) {
        pencil_zero(place, scratch);
        pencil_add_derivative(place, scratch, 1, axis, f);
        pencil_add_derivative(place, d_dt, velocity->diffusivity, axis, scratch);
    }
}

/* The right-hand side lies anywhere among the engine's pencils, so it is finished in a copy. */
static void load_tendency(void *context, Pencil *pencil, const real *field[AXES]) {
    const Flow *flow = context;
    const int64_t reals = slab_pencil_reals(&flow->slab);
    real *copy = scratch_take(flow->slab.team.scratch, (AXES + 1) * reals, sizeof *copy);
    real *const d_dt[AXES] = {copy, copy + reals, copy + 2 * reals};
    FlowPencil at = flow_pencil(flow, pencil);
    right_hand_side_collect(&flow->round_trip, pencil, &at);
    right_hand_side_add_terms(flow, &at, VELOCITY, NULL);
    for (int c = 0; c < AXES; c++) {
        pencil_add(&at.place, d_dt[c], 1, at.d_dt[c]);
        add_damping(&flow->model.unknown[VELOCITY], &at.place, at.state[c], d_dt[c],
                    copy + AXES * reals);
    }
    flow->vertical.kernels->project(&at.place, d_dt);
    for (int c = 0; c < AXES; c++) {
        pencil_zero(&at.place, pencil->sent[c]);
        pencil_add(&at.place, pencil->sent[c], 1, d_dt[c]);
        field[c] = pencil->sent[c];
    }
    scratch_return(flow->slab.team.scratch, copy);
}

static void form_products(void *flow) {
    right_hand_side_ensure_products(flow);
}

FieldSource source_of_tendency(Flow *flow) {
    return (FieldSource){load_tendency, flow, form_products,
                         .returned = flow->round_trip.route.returned};
}
