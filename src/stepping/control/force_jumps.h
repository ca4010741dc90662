/* A program's own force is known only at the times where it is evaluated. If it jumps within a
 * step, as when it is switched on, the scheme misplaces up to half a step's worth of its impulse.
 * No budget shows that, since the budget sees the force at the same times. */
#pragma once

#include "physics/flow.h"

/* Of the rms of all such forces. Start from zeros. */
typedef struct {
    double rms, slope;    /* at the last step; the slope is -1 before the first */
    double power;         /* likewise. It shows a force that turns round */
    double impulse, time; /* the most that a step has misplaced, and when that step ended */
    double highest_speed; /* of the rms velocity, so far */
} ForceJumps;

/* The sum of the rms of those forces, or -1 if there are none. */
double arbitrary_forces_rms(const Model *model);

void force_jumps_start(ForceJumps *jumps, const Flow *flow);
void force_jumps_add_step(ForceJumps *jumps, const Flow *flow, double time, double dt);

/* The misplaced impulse as a share of the velocity. That may still be growing from rest, so this is
 * 0 until the time has doubled or the run ends. */
double force_jumps_error(const ForceJumps *jumps, double time, bool run_ends);
