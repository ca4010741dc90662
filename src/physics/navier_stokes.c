/* The velocity: du/dt = -div(u u) - grad p + nu lap u, with div u = 0. */
#include "physics/navier_stokes.h"

#include "case/dimensions.h"
#include "physics/equations.h"
#include "physics/shear/shear.h"

static Products momentum_products(int form) {
    return (Products){EVERY_KERNEL(momentum_kernels), form_routes[form], U, .form = form};
}

ProductList pressure_products(const ProductList *all, int form) {
    ProductList list = {0};
    products_append(&list, momentum_products(form));
    for (const Products *part = all->part + 1; part < all->part + all->count; part++)
        if (part->in_form)
            products_append(&list, part->in_form(*part, form));
        else if (part->component == U && form == FORM_DIVERGENCE)
            products_append(&list, *part);
    return list;
}

/* The scales are written without dividing by the viscosity, so that they hold for Euler flow. */
static void report(const Flow *flow, int unknown, double dt, Columns *columns) {
    const Means *means = &flow->means[unknown];
    const double nu = flow->model.unknown[unknown].diffusivity;
    const int d = dimensions_of(flow->slab.box.n);
    const double u_rms = sqrt(means->variance / d);
    const double taylor_scale = u_rms * sqrt(d * (d + 2) / (2 * means->enstrophy));
    const double kolmogorov_scale = sqrt(nu / sqrt(2 * means->enstrophy));
    columns_add(columns, "", "energy", means->energy);
    columns_add(columns, "", "enstrophy", means->enstrophy);
    columns_add(columns, "", "dissipation", means->dissipation);
    columns_add(columns, "", "helicity", means->helicity);
    columns_add(columns, "", "power", model_force_power(&flow->model, unknown));
    columns_add(columns, "", "u_rms", u_rms);
    columns_add(columns, "", "re_lambda", u_rms * taylor_scale / nu);
    columns_add(columns, "", "taylor_scale", taylor_scale);
    columns_add(columns, "", "kolmogorov_scale", kolmogorov_scale);
    columns_add(columns, "", "integral_scale",
                (d == AXES ? M_PI : 4) / (2 * square(u_rms)) * means->energy_over_k);
    columns_add(columns, "", "kmax_eta", box_k_max(&flow->slab.box) * kolmogorov_scale);
    columns_add(columns, "", "cfl", dt * flow->crossing_rate);
    columns_add(columns, "", "divergence", means->divergence);
    shear_report(flow, columns);
}

/* The magnetic stress joins the flux of three dimensions, which serves a plane too. */
static int form_of(const Case *settings) {
    const bool is_plane = dimensions_of(settings->grid.n) < AXES && !settings->magnetic.enabled;
    const int form = (int)settings->fluid.nonlinear_form;
    return is_plane && form == FORM_DIVERGENCE ? FORM_PLANE : form;
}

void add_navier_stokes(Model *model, const Case *settings) {
    const Unknown velocity = {"velocity", "", .is_solenoidal = true,
                              .diffusivity = settings->fluid.viscosity, .report = report};
    model_add_unknown(model, velocity,
                      (Component[]){{"u", OUTPUT_U, .formula_key = "initial.u"},
                                    {"v", OUTPUT_V, .formula_key = "initial.v"},
                                    {"w", OUTPUT_W, .formula_key = "initial.w"}});
    products_append(&model->products, momentum_products(form_of(settings)));
}
