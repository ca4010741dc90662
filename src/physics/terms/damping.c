/* Drag and hyperviscosity: du/dt = -(drag + hyperviscosity |k|^(2 order)) u. The other unknowns
 * may have a hyperdiffusivity. The integrating factor takes all of these exactly, with the
 * viscosity, so these terms only account for the energy. */
#include "physics/equations.h"
#include "physics/flow.h"

static Status prepare_drag(Term *term, Flow *flow, double time) {
    (void)time;
    term->power = -2 * flow->model.unknown[term->unknown].drag * flow->means[term->unknown].energy;
    return SUCCESS;
}

static void measure_hyper(const Term *term, const PencilPlace *place, real *const state[],
                          double sums[]) {
    sums[0] = radial_kernels_for(place)->weigh(&term->radial, place, term->components.count,
                                               state + term->components.to);
}

static Status prepare_hyper(Term *term, Flow *flow, double time) {
    (void)flow, (void)time;
    term->power = -term->sums[0];
    return SUCCESS;
}

static void add_hyperdiffusion(Model *model, int unknown, double coefficient, int order) {
    const Radial rate = {RADIAL_POWER, .k_high = pow(coefficient, -0.5 / order), .order = order};
    model->unknown[unknown].hyper = rate;
    model_add_term(model, (Term){unknown, .radial = rate, .sink.column = "hyper_dissipation",
                                 .measure = measure_hyper, .prepare = prepare_hyper});
}

/* Drag acts on the largest eddies too, so the step must follow it for their forces to be right. */
void add_damping(Model *model, const Case *settings) {
    const FluidCase *fluid = &settings->fluid;
    for (int unknown = 0; unknown < model->unknowns; unknown++) {
        const double coefficient =
            unknown == VELOCITY ? fluid->hyperviscosity : fluid->hyperdiffusivity;
        if (coefficient > 0)
            add_hyperdiffusion(model, unknown, coefficient, (int)fluid->hyper_order);
    }
    model->unknown[VELOCITY].drag = fluid->drag;
    if (fluid->drag > 0)
        model_add_term(model, (Term){VELOCITY, .sink.column = "drag_dissipation",
                                     .frequency = fluid->drag, .prepare = prepare_drag});
}
