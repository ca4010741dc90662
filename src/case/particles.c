/* The rules for [particles] that involve more than one key. */
#include "case/draft.h"

#define LEAST_SEPARATION (100 * (double)REAL_EPSILON) /* of a pair, over the side of the box */

/* Where modes near the Nyquist wavenumber are kept, splines need more points. The 3/2 rule has them
 * on its finer grid. */
static int64_t default_order(Dealias dealias) {
    return dealias == DEALIAS_TWO_THIRDS || dealias == DEALIAS_THREE_HALVES ? 4 : 8;
}

Status draft_resolve_particles(Draft *draft) {
    Case *settings = draft->settings;
    ParticlesCase *particles = &settings->particles;
    if (!particles->enabled) {
        settings->output.particles_every = 0;
        return SUCCESS;
    }
    if (settings->grid.stretch > 1)
        return draft_refuse(draft, draft_place(draft, "grid", "stretch"),
                            "particles need an even grid; set grid.stretch = 1, or remove "
                            "[particles]");
    if (particles->order % 2 != 0)
        return draft_refuse(draft, draft_place(draft, "particles", "order"),
                            "particles.order is %d; it must be 4, 6 or 8", (int)particles->order);
    const double *length = settings->grid.length,
                 side = fmax(length[X], fmax(length[Y], length[Z]));
    const double separation = particles->pair_separation;
    if (separation > side || (separation > 0 && separation < LEAST_SEPARATION * side))
        return draft_refuse(draft, draft_place(draft, "particles", "pair_separation"),
                            "particles.pair_separation is %g; it must be from %g, where round-off "
                            "takes over, to the longest side of the box, %g",
                            separation, LEAST_SEPARATION * side, side);
    particles->are_set_by_program = !*particles->path && particles->count == 0;
    if (particles->order == 0)
        particles->order = default_order(settings->grid.dealias);
    if (settings->output.particle_fields >> PARTICLE_SCALAR & 1 && !settings->scalar.enabled)
        return draft_refuse(draft, draft_place(draft, "output", "particle_fields"),
                            "output.particle_fields names the scalar, but there is none; add a "
                            "[scalar] section");
    return SUCCESS;
}
