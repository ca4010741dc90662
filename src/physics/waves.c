/* Reads the coefficients of waves.h from the model's couplings. */
#include "physics/equations.h"

static bool decay_alike(const Unknown *a, const Unknown *b) {
    return a->diffusivity == b->diffusivity && a->drag == b->drag &&
           a->hyper.k_high == b->hyper.k_high;
}

/* Damping is a factor of its own, so it must act alike on all that a wave mixes. The first scalar
 * that can take part does so, and any other keeps its terms. */
void add_waves(Model *model, const Case *settings) {
    Waves *waves = &model->waves;
    for (int axis = 0; axis < AXES; axis++) {
        waves->f[axis] = model_coupling(model, U + (axis + 1) % AXES, U + (axis + 2) % AXES);
        waves->components = waves->f[axis] != 0 ? AXES : waves->components;
    }
    for (int s = AXES; s < model->components && waves->components <= AXES; s++) {
        const double buoyancy = model_coupling(model, W, s),
                     gradient = -model_coupling(model, s, W);
        if (buoyancy == 0 || gradient == 0 ||
            !decay_alike(&model->unknown[model->component[s].unknown], &model->unknown[VELOCITY]))
            continue;
        waves->components = MOST_WAVE_COMPONENTS;
        waves->scalar = s;
        waves->gradient = gradient;
        waves->buoyancy = buoyancy;
        waves->buoyancy_of_mean = case_stratification(settings) < 0 ? 0 : buoyancy;
    }
}
