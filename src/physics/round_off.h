/* The round-off that one unknown leaves in another. Where theory keeps an unknown at zero, it is
 * all that the unknown holds: the velocity under a hydrostatic
 * buoyancy, say. No step and no grid resolves it. */
#pragma once

#include "physics/flow.h"

/* Below this, an energy may jump as single modes' squares underflow or cease to. */
#define NEGLIGIBLE_ENERGY (1e13 * REAL_MIN)

/* A bound on the rms of what the unknown receives within `time`. */
double round_off_received(const Flow *flow, int unknown, double time);

/* A bound on the rms of the round-off in its right-hand side, that of its advection included. */
double round_off_in_change(const Flow *flow, int unknown);

/* Whether the unknown is hardly larger than that. */
bool is_mere_round_off(const Flow *flow, int unknown, double time);
