/* Whether the grid and the exchange still resolve a run. Each warning is given at most once. */
#pragma once

#include "physics/flow.h"
#include "stepping/clock.h"

/* Start from zeros. */
typedef struct {
    bool warned[MAX_UNKNOWNS];
    bool has_looked, warned_of_rounding, warned_of_loss;
    double time, lost_energy[MAX_UNKNOWNS]; /* at the last look */
    double known_kmax_eta; /* at the start, if the description of a spectrum has told of it */
} ResolutionWatch;

/* Call it after each step. It looks at a few of them, and at the last. Collective. */
void resolution_watch(ResolutionWatch *watch, const Flow *flow, const Clock *clock);

/* The tail's share of <|grad f|^2> for one unknown f, or 0 if f is uniform to round-off. The tail
 * is the outer third of the kept modes along any axis, or of their sphere. On a stretched grid,
 * each mode counts with the wavenumber that it has at mid-box. Collective. */
double resolution_tail_share(const Flow *flow, int unknown);
