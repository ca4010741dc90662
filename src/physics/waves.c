/* Reads the coefficients of waves.h from the model's couplings. */
#include "physics/equations.h"

static bool decay_alike(const Unknown *a, const Unknown *b) {
    return a->diffusivity == b->diffusivity && a->drag == b->drag &&
           a->hyper.k_high == b->hyper.k_high;
}

/* Damping is a factor of its own, so it must act alike on all that a wave mixes. */
void add_waves(Model *model, const Case *settings) {
    (void)settings;
    enum { B = AXES };
    const double f = model_coupling(model, U, V), n_squared = -model_coupling(model, B, W);
    if (model_coupling(model, W, B) == 1 && n_squared != 0 &&
        decay_alike(&model->unknown[model->component[B].unknown], &model->unknown[VELOCITY]))
        model->waves = (Waves){MOST_WAVE_COMPONENTS, f, n_squared};
    else if (f != 0)
        model->waves = (Waves){AXES, f, 0};
}
