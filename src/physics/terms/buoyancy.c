/* The buoyancy b e_z, where b is the sum of each scalar times its `buoyancy`. With the scalars'
 * background gradients it carries gravity waves, or drives convection. */
#include "physics/equations.h"

/* On an unstable background the box mean would grow faster than any other mode, from round-off, and
 * nothing would stop it. There a mean pressure gradient bears the mean buoyancy, as walls would. */
void add_buoyancy(Model *model, const Case *settings) {
    const bool is_unstable = case_stratification(settings) < 0;
    const int terms_before = model->terms;
    const double *omega = settings->fluid.rotation;
    double frequency = 2 * hypot(omega[X], omega[Y]); /* a tilted axis adds to that of the waves */
    for (int which = 0; which < MAX_SCALARS; which++) {
        const ScalarCase *scalar = &settings->scalars[which];
        const double buoyancy = scalar_buoyancy(scalar);
        if (buoyancy == 0)
            continue;
        const int s = model->unknown[model_find(model, scalar_names[which])].first;
        (is_unstable ? model_couple_fluctuation : model_couple)(model, W, s, buoyancy);
        frequency = hypot(frequency, model->term[model->terms - 1].frequency);
    }
    if (model->terms > terms_before)
        model->term[model->terms - 1].frequency = frequency;
}
