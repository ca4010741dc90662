/* Linear forcing (Lundgren 2003): f = rate u in the band. That may hold every mode, so the force is
 * applied to whole pencils, and keeps no list of modes. */
#include "physics/forcing/forcing.h"

static void measure(const Term *term, const PencilPlace *place, real *const state[],
                    double sums[]) {
    sums[0] = radial_kernels_for(place)->weigh(&term->radial, place, AXES, state + U);
}

static Status prepare(Term *term, Flow *flow, double time) {
    (void)flow, (void)time;
    term->power = term->coefficient * term->sums[0];
    return SUCCESS;
}

Term linear_force(const ForcingCase *forcing) {
    return (Term){VELOCITY,
                  .coefficient = forcing->rate,
                  .radial = {RADIAL_BAND, .k_low = forcing->k_min, .k_high = forcing->k_max},
                  .add = term_add_radial,
                  .measure = measure,
                  .prepare = prepare,
                  .frequency = forcing->rate,
                  .force.origin = FORCE_OF_CASE};
}
