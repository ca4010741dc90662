/* The spectral eddy viscosity of Chollet and Lesieur (J. Atmos. Sci. 38, 1981), with k_c = k_max:
 *
 *     nu_t(k) = C_K^(-3/2) (0.441 + 15.2 exp(-3.03 k_c / k)) sqrt(E(k_c) / k_c)
 *
 * E(k_c) is that of the last whole shell, k_c - dk < |k| <= k_c. */
#include "physics/les/les.h"

static const double KOLMOGOROV_CONSTANT = 1.4, PLATEAU = 0.441, CUSP = 15.2, CUSP_STEEPNESS = 3.03;

enum { SUM_DAMPED, SUM_LAST_SHELL };

static double shell_width(const Box *box) {
    return fmin(box_shell_width(box), box_k_max(box));
}

static Radial last_shell(const Box *box) {
    const double k_c = box_k_max(box), just_above = 1 + 1e-6;
    return (Radial){RADIAL_BAND, .k_low = (k_c - shell_width(box)) * just_above, .k_high = k_c};
}

static void measure(const Term *term, const PencilPlace *place, real *const state[],
                    double sums[]) {
    const RadialKernels *kernels = radial_kernels_for(place);
    const Radial shell = last_shell(&place->slab->box);
    sums[SUM_DAMPED] =
        kernels->weigh(&term->radial, place, term->components.count, state + term->components.to);
    sums[SUM_LAST_SHELL] = kernels->weigh(&shell, place, AXES, state + U);
}

static Status prepare(Term *term, Flow *flow, double time) {
    (void)time;
    const Box *box = &flow->slab.box;
    const double spectrum = term->sums[SUM_LAST_SHELL] / 2 / shell_width(box);
    const double scale = les_share(&flow->settings, term->unknown) *
                         pow(KOLMOGOROV_CONSTANT, -1.5) * sqrt(spectrum / box_k_max(box));
    const double k = les_largest_wavenumber(box);
    term->coefficient = -scale;
    term->power = -scale * term->sums[SUM_DAMPED];
    term->frequency =
        les_frequency(scale * k * k * (PLATEAU + CUSP * exp(-term->radial.k_high / k)));
    return SUCCESS;
}

void add_spectral_eddy_viscosity(Model *model, const Case *settings) {
    const Box box = box_from_grid(&settings->grid);
    const Radial shape = {RADIAL_CUSP, .k_high = CUSP_STEEPNESS * box_k_max(&box),
                          .plateau = PLATEAU, .cusp = CUSP};
    for (int unknown = 0; unknown < model->unknowns; unknown++)
        model_add_term(model,
                       (Term){unknown, .radial = shape, .add = term_add_radial,
                              .sink.column = SUBGRID_SINK, .measure = measure, .prepare = prepare});
}
