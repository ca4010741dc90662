/* The Coriolis force -f x u, with f = 2 Omega. It turns the velocity at up to |f|. */
#include "physics/equations.h"

void add_coriolis(Model *model, const Case *settings) {
    const double *omega = settings->fluid.rotation;
    for (int axis = 0; axis < AXES; axis++) {
        const int i = (axis + 1) % AXES, j = (axis + 2) % AXES;
        model_couple(model, U + i, U + j, +2 * omega[axis]);
        model_couple(model, U + j, U + i, -2 * omega[axis]);
    }
    const double f = 2 * hypot(hypot(omega[X], omega[Y]), omega[Z]);
    if (f > 0)
        model->term[model->terms - 1].frequency = f;
}
