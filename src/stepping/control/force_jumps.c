#include "stepping/control/force_jumps.h"

double arbitrary_forces_rms(const Model *model) {
    double rms = -1;
    for (const Term *term = model->term; term < model->term + model->terms; term++)
        if (term->force.origin == FORCE_OF_PROGRAM)
            rms = fmax(rms, 0) + term->force.rms;
    return rms;
}

static double power_of_forces(const Flow *flow) {
    return model_force_power(&flow->model, VELOCITY);
}

void force_jumps_start(ForceJumps *jumps, const Flow *flow) {
    jumps->rms = arbitrary_forces_rms(&flow->model);
    jumps->power = power_of_forces(flow);
    jumps->slope = -1;
}

/* The rms of a smooth force follows its slope. Where the force passes through 0, the rms bounces
 * and shows none, so this share of the slope before is kept. */
static const double SLOPE_KEPT = 0.9;

void force_jumps_add_step(ForceJumps *jumps, const Flow *flow, double time, double dt) {
    const double rms = arbitrary_forces_rms(&flow->model);
    if (rms < 0)
        return;
    const double speed = fmax(jumps->highest_speed, sqrt(2 * flow->means[VELOCITY].energy));
    const double power = power_of_forces(flow);
    /* The power also changes sign where the velocity does, but then by no more than rms^2 dt. */
    const double turned =
        power * jumps->power < 0 ? fabs(power - jumps->power) - square(rms) * dt : 0;
    const double change = fmax(fabs(rms - jumps->rms), turned / speed);
    const double impulse = fmax(change - jumps->slope * dt, 0) * dt / 2;
    if (jumps->slope >= 0 && impulse > jumps->impulse)
        jumps->impulse = impulse, jumps->time = time;
    jumps->rms = rms;
    jumps->slope = fmax(change / dt, SLOPE_KEPT * jumps->slope);
    jumps->power = power;
    jumps->highest_speed = speed;
}

double force_jumps_error(const ForceJumps *jumps, double time, bool run_ends) {
    const bool has_settled = run_ends || time > 2 * jumps->time;
    return has_settled && jumps->impulse > 0
               ? jumps->impulse / fmax(jumps->highest_speed, jumps->impulse)
               : 0;
}
