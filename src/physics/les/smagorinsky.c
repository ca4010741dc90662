/* Smagorinsky's (1963) model: du/dt gains div(2 nu_t S), with
 *
 *     nu_t = l^2 |S|,    |S| = sqrt(2 S_ij S_ij),    l = constant pi / k_max
 *
 * The stress is one of the products. Its mean work at their points is exactly the energy that the
 * kept modes lose to it, aliased or not. */
#include "physics/les/smagorinsky.h"

#include "physics/les/les.h"

static const Route strain_route = {
    .sent = SHEARS,
    .inputs = STRAINS,
    .input = {{D_DX, U}, {D_DY, V}, {AS_IS, SHEAR_XY}, {AS_IS, SHEAR_XZ}, {AS_IS, SHEAR_YZ}}};

static Products stress_in_form(Products part, int form) {
    part.form = form;
    return part;
}

/* The unknown's subgrid flux is the last of the products in its equation. */
static int part_of(const Model *model, int unknown) {
    int part = model->products.count - 1;
    while (model->products.part[part].component != model->unknown[unknown].first)
        part--;
    return part;
}

static Status account(Term *term, Flow *flow, double time) {
    (void)time;
    const PartTally tally =
        round_trip_tally(&flow->round_trip, part_of(&flow->model, term->unknown));
    term->power = -tally.mean;
    term->frequency = les_frequency(tally.peak * square(les_largest_wavenumber(&flow->slab.box)));
    return SUCCESS;
}

static void add_part(Model *model, int unknown, Products part) {
    model_add_term(
        model, (Term){unknown, .prepare = account, .sink = {SUBGRID_SINK, .in_products = true}});
    products_append(&model->products, part);
}

static Products flux_of_scalar(const Model *model, const Case *settings, int unknown) {
    const Products *advection = model->products.part;
    while (advection->component != model->unknown[unknown].first)
        advection++;
    const int s = advection->first_sent;
    return (Products){EVERY_KERNEL(eddy_flux_kernels),
                      {.sent = 1, .inputs = AXES, .input = {{D_DX, s}, {D_DY, s}, {AS_IS, 0}}},
                      advection->component,
                      .constant = {les_share(settings, unknown)},
                      .borrowed_inputs = 2,
                      .first_joined = advection->first_product};
}

void add_smagorinsky(Model *model, const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    const double length = settings->les.constant * M_PI / box_k_max(&box);
    add_part(model, VELOCITY,
             (Products){EVERY_KERNEL(eddy_stress_kernels), strain_route, U,
                        .constant = {square(length)}, .in_form = stress_in_form,
                        .borrowed_inputs = FIRST_SHEAR});
    for (int unknown = VELOCITY + 1; unknown < model->unknowns; unknown++)
        add_part(model, unknown, flux_of_scalar(model, settings, unknown));
}

void smagorinsky_set_length_squared(Flow *flow, double length_squared) {
    const int part = part_of(&flow->model, VELOCITY);
    flow->model.products.part[part].constant[0] = length_squared;
    flow->round_trip.products.part[part].constant[0] = length_squared;
}
