#include "physics/les/les.h"

static EquationPart *const models[] = {
    [LES_SMAGORINSKY] = add_smagorinsky,
    [LES_DYNAMIC] = add_dynamic_smagorinsky,
    [LES_SPECTRAL] = add_spectral_eddy_viscosity,
};

/* An eddy viscosity takes one length, pi / k_max, from the coarsest axis, and grows as its square.
 * Across a layer that is thinner than that length, there are no eddies to lose. */
static void warn_of_uneven_filter(const Case *settings, Log *log) {
    static const double MOST_UNEVEN = 2.5;
    const Box box = box_from_grid(&settings->grid);
    const double k_max = box_k_max(&box);
    double finest = 0;
    for (int axis = 0; axis < AXES; axis++)
        if (box.dk[axis] <= k_max)
            finest = fmax(finest, top_wavenumber_along(&box, axis));
    if (finest > MOST_UNEVEN * k_max)
        log_warning(log,
                    "the eddy viscosity takes its filter from k_max = %.3g of the coarsest axis, "
                    "and may be %.3g times too large for the finest, which reaches k = %.3g; give "
                    "grid.n like spacings along all axes",
                    k_max, square(finest / k_max), finest);
    else if (settings->les.model == LES_SPECTRAL && box_shell_width(&box) > k_max / 2)
        log_warning(log,
                    "the spectral eddy viscosity takes E(k_max) from a shell of width %.3g, which "
                    "holds the large eddies too; use a deeper box, or another les.model",
                    fmin(box_shell_width(&box), k_max));
}

void add_les(Model *model, const Case *settings) {
    if (settings->les.model == LES_NONE)
        return;
    models[settings->les.model](model, settings);
    model->closure.doubt = warn_of_uneven_filter;
}

double les_share(const Case *settings, int unknown) {
    return unknown == VELOCITY ? 1 : 1 / settings->les.schmidt;
}

double les_largest_wavenumber(const Box *box) {
    double longest_axis = 0;
    for (int axis = 0; axis < AXES; axis++)
        longest_axis = fmax(longest_axis, wavenumber_along(box, axis, box->max_mode[axis] + 1));
    return box->spherical ? longest_axis : corner_wavenumber_of(box);
}

/* A damping need only be stable, and not be followed as closely as a wave. At CFL number 0.3 this
 * makes rate dt = 0.2, and AB3 is stable up to 6/11. */
double les_frequency(double rate) {
    return rate / 2;
}
