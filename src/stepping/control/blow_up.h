/* Tells a blow-up from physical growth: the energy of an unknown can rise only by what its terms
 * supply. */
#pragma once

#include "physics/flow.h"

/* Of each unknown, at the last step. Start from zeros. */
typedef struct {
    double ceiling[MAX_UNKNOWNS]; /* of its energy */
    double supply[MAX_UNKNOWNS];  /* the most power that its terms can have had */
    double force; /* the highest rms of a program's own forces; it fades from step to step */
} BlowUpWatch;

typedef enum { WITHIN_BUDGET, SUSPECT, BLOWN_UP } Verdict;

/* Keeps `force`, which the scheme still applies through its earlier right-hand sides. */
void blow_up_watch_start(BlowUpWatch *watch, const Flow *flow);

/* For each state that the right-hand side is formed of. */
void blow_up_watch_stage(BlowUpWatch *watch, const Flow *flow);

/* After a step of `dt`. SUSPECT is no blow-up yet, but may be how one begins. */
Verdict blow_up_judge_step(BlowUpWatch *watch, const Flow *flow, double dt);
