#include "stepping/control/step_limit.h"

#include "physics/equations.h"

/* How far each scheme is stable along the negative real axis. */
static const double stable_reach[] = {[SCHEME_AB3] = 6.0 / 11, [SCHEME_RK4] = 2.78};

/* No eigenvalue of d/dz exceeds the largest g, which is the stretch, times the largest kz. */
static double stable_step(const Case *settings, const Box *box) {
    const Model model = equations_of(settings);
    double diffusivity = 0;
    for (int unknown = 0; unknown < model.unknowns; unknown++)
        diffusivity = fmax(diffusivity, model.unknown[unknown].diffusivity);
    const double k = box->mode_stretch * (double)box->max_mode[Z] * box->dk[Z];
    const double rate = diffusivity * k * k;
    return box_is_mapped(box) && rate > 0 ? stable_reach[settings->time.scheme] / rate : INFINITY;
}

/* The other half of the stable region is left to advection. */
double mapped_automatic_step(const Case *settings, const Box *box) {
    return stable_step(settings, box) / 2;
}

Status mapped_check_step(const Case *settings, const Box *box) {
    const double limit = stable_step(settings, box);
    if (!step_is_fixed(&settings->time) || settings->time.dt <= limit)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "time.dt = %g is too long for diffusion along z on this stretched grid, which "
                   "is stable up to %.3g; lower it, or set time.tolerance = 1e-3",
                   settings->time.dt, limit);
}
