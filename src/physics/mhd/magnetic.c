/* The magnetic field, in units of velocity: db/dt = curl(u x B) + eta lap b, with div b = 0. */
#include "physics/mhd/magnetic.h"

#include <string.h>

#include "physics/equations.h"
#include "physics/flow.h"

/* b is sent, perhaps with the current, and the three components of u x B return. */
static Products in_form(Products part, int form) {
    part.form = form;
    part.route = route_direct(magnetic_sends_current(form) ? 2 * AXES : AXES, AXES);
    return part;
}

static void measure(const Unknown *b, const PencilPlace *place, real *const state[],
                    double sums[OWN_SUMS]) {
    KERNEL_FOR(place->slab->isa, measure_helicities)(place, state + U, state + b->first, sums);
}

static void report(const Flow *flow, int unknown, double dt, Columns *columns) {
    (void)dt;
    const Means *means = &flow->means[unknown];
    columns_add(columns, "", "magnetic_energy", means->energy);
    columns_add(columns, "", "magnetic_dissipation", means->dissipation);
    columns_add(columns, "", "cross_helicity", means->own[MEAN_CROSS_HELICITY]);
    columns_add(columns, "", "magnetic_helicity", means->own[MEAN_MAGNETIC_HELICITY]);
    columns_add(columns, "", "current_helicity", means->helicity);
    columns_add(columns, "", "current_rms", sqrt(2 * means->enstrophy));
    columns_add(columns, "", "magnetic_divergence", means->divergence);
}

void add_magnetic_field(Model *model, const Case *settings) {
    const MagneticCase *magnetic = &settings->magnetic;
    if (!magnetic->enabled)
        return;
    const double *mean = magnetic->mean_field;
    const Unknown unknown = {"magnetic",
                             "magnetic_",
                             .noun = "magnetic field",
                             .curl = "current",
                             .is_solenoidal = true,
                             .diffusivity = magnetic->diffusivity,
                             .trades_energy = true,
                             .background = hypot(mean[X], hypot(mean[Y], mean[Z])),
                             .seed = magnetic->energy > 0 ? &magnetic_seed : NULL,
                             .measure = measure,
                             .report = report};
    const int b =
        model_add_unknown(model, unknown,
                          (Component[]){{"bx", OUTPUT_MAGNETIC, .formula_key = "magnetic.bx"},
                                        {"by", OUTPUT_MAGNETIC, .formula_key = "magnetic.by"},
                                        {"bz", OUTPUT_MAGNETIC, .formula_key = "magnetic.bz"}});
    model->unknown[VELOCITY].trades_energy = true;
    Products products = {EVERY_KERNEL(magnetic_kernels), .component = model->unknown[b].first,
                         .in_form = in_form};
    memcpy(products.constant, mean, sizeof products.constant);
    products_append(&model->products, in_form(products, (int)settings->fluid.nonlinear_form));
}
