/* A scalar on a background that rises along z: ds/dt = -div(u s) - (G + N^2) w + kappa lap s. */
#include "physics/scalar.h"

#include "physics/equations.h"
#include "physics/flow.h"
#include "physics/navier_stokes.h"

static const Route route = {.sent = 1,
                            .inputs = 1,
                            .input = {{AS_IS, 0}},
                            .products = AXES,
                            .returned = 2,
                            .terms = 3,
                            .term = {{HORIZONTAL_DIVERGENCE, D_DX, X},
                                     {HORIZONTAL_DIVERGENCE, D_DY, Y},
                                     {VERTICAL_FLUX, AS_IS, Z}}};

/* Where w is not among the inputs. */
static Route without_vertical_flux(Route whole) {
    whole.products--, whole.returned--, whole.terms--;
    return whole;
}

static void report(const Flow *flow, int unknown, double dt, Columns *columns) {
    (void)dt;
    const Means *means = &flow->means[unknown];
    const char *prefix = flow->model.unknown[unknown].prefix;
    columns_add(columns, prefix, "variance", 2 * means->energy);
    columns_add(columns, prefix, "dissipation", 2 * means->dissipation);
    columns_add(columns, prefix, "flux", means->flux);
}

static void add_scalar(Model *model, const Case *settings, int which) {
    static const char *const prefixes[] = {"scalar_", "scalar2_", "scalar3_", "scalar4_"};
    static const char *const keys[] = {"scalar.initial", "scalar2.initial", "scalar3.initial",
                                       "scalar4.initial"};
    const ScalarCase *scalar = &settings->scalars[which];
    const double kappa = settings->fluid.viscosity / scalar->schmidt;
    const double gradient = scalar->mean_gradient + square(scalar->brunt_vaisala);
    const Unknown unknown = {scalar_names[which], prefixes[which], .diffusivity = kappa,
                             .report = report};
    const int s = model_add_unknown(model, unknown,
                                    &(Component){unknown.name, (OutputField)(OUTPUT_SCALAR + which),
                                                 .formula_key = keys[which]});
    const bool is_plane = model->products.part[VELOCITY].form == FORM_PLANE;
    products_append(&model->products, (Products){EVERY_KERNEL(scalar_kernels),
                                                 is_plane ? without_vertical_flux(route) : route,
                                                 .component = model->unknown[s].first});
    model_couple(model, model->unknown[s].first, W, -gradient);
}

void add_scalars(Model *model, const Case *settings) {
    for (int which = 0; which < MAX_SCALARS; which++)
        if (settings->scalars[which].enabled)
            add_scalar(model, settings, which);
}
