/* u = A sin X cos Y cos Z, v = -A (Ly / Lx) cos X sin Y cos Z, w = 0, with X = 2 pi x / Lx.
 * A plane lies at Z = 0. */
#include "case/dimensions.h"
#include "physics/initial/kinds.h"

Status taylor_green_fill(Flow *flow) {
    const double *length = flow->slab.box.length;
    /* At m = +-1, a cosine has the coefficient 1/2 and a sine -i m/2. */
    const int top = dimensions_of(flow->slab.box.n) == AXES;
    const double complex u = -I * flow->settings.initial.amplitude / (top ? 8 : 4);
    for (int my = -1; my <= 1; my += 2)
        for (int mz = -top; mz <= top; mz += 2) {
            const int64_t m[AXES] = {1, my, mz};
            initial_set_mode(flow, U, m, u);
            initial_set_mode(flow, V, m, -u * my * (length[Y] / length[X]));
        }
    initial_finish_true_modes(flow);
    return SUCCESS;
}

double taylor_green_lowest_wavenumber(const Case *settings, const Box *box) {
    const double *dk = box->dk;
    const double kz = dimensions_of(box->n) == AXES ? dk[Z] : 0;
    return settings->initial.amplitude == 0 ? INFINITY : hypot(dk[X], hypot(dk[Y], kz));
}
