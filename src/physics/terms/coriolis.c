/* The Coriolis force -2 Omega x u, in a frame that rotates about z. */
#include "physics/equations.h"

void add_coriolis(Model *model, const Case *settings) {
    const double f = 2 * settings->fluid.rotation;
    model_couple(model, U, V, +f);
    model_couple(model, V, U, -f);
}
