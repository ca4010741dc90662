/* The buoyancy b e_z, where the scalar is b. With the scalar's background gradient G + N^2 it
 * carries gravity waves. */
#include "physics/equations.h"

void add_buoyancy(Model *model, const Case *settings) {
    if (settings->scalar.enabled && settings->scalar.brunt_vaisala != 0)
        model_couple(model, W, model->unknown[model_find(model, "scalar")].first, 1);
}
