/* Linear forcing (Lundgren 2003): f = rate u in the band. That may hold every mode, so the force is
 * applied to whole pencils, and keeps no list of modes. */
#include "physics/forcing/forcing.h"

#include <stdlib.h>

static void measure(const Term *term, const PencilPlace *place, real *const state[],
                    double sums[]) {
    sums[0] = radial_kernels_for(place)->weigh(&term->radial, place, AXES, state + U);
}

/* With a choice of modes, the force and its power work on a copy of what is chosen. The caller
 * returns chosen[U] to the scratch. */
static void copy_chosen(const Term *term, const PencilPlace *place, real *const state[],
                        real *chosen[AXES]) {
    const Slab *slab = place->slab;
    chosen[U] = scratch_take(slab->team.scratch, AXES * slab_pencil_reals(slab), sizeof(real));
    for (int c = V; c <= W; c++)
        chosen[c] = chosen[U] + c * slab_pencil_reals(slab);
    KERNEL_FOR(slab->isa, choose_in_pencil)(&term->force.choice, place, state + U, chosen);
}

static void add_chosen(const Term *term, const PencilPlace *place, real *const state[],
                       real *const d_dt[]) {
    real *chosen[AXES];
    copy_chosen(term, place, state, chosen);
    term_add_radial(term, place, chosen, d_dt);
    scratch_return(place->slab->team.scratch, chosen[U]);
}

static void measure_chosen(const Term *term, const PencilPlace *place, real *const state[],
                           double sums[]) {
    const Slab *slab = place->slab;
    sums[0] = 0;
    if (place->block * slab->lanes > box_top_mode(&slab->box, term_k_max(term), X) ||
        llabs(slab_mode_y(slab, place->plane)) > box_top_mode(&slab->box, term_k_max(term), Y))
        return;
    real *chosen[AXES];
    copy_chosen(term, place, state, chosen);
    measure(term, place, chosen, sums);
    scratch_return(slab->team.scratch, chosen[U]);
}

static Status prepare(Term *term, Flow *flow, double time) {
    (void)flow, (void)time;
    term->power = term->coefficient * term->sums[0];
    return SUCCESS;
}

Term linear_force(const ForcingCase *forcing) {
    const ModeChoice choice = mode_choice_of(forcing);
    return (Term){VELOCITY,
                  .coefficient = forcing->rate,
                  .radial = {RADIAL_BAND, .k_low = forcing->k_min, .k_high = forcing->k_max},
                  .add = choice_takes_all(&choice) ? term_add_radial : add_chosen,
                  .measure = choice_takes_all(&choice) ? measure : measure_chosen,
                  .prepare = prepare,
                  .frequency = forcing->rate,
                  .force = {.origin = FORCE_OF_CASE, .choice = choice}};
}
