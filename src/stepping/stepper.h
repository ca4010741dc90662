/* Time stepping. After each call, the flow's means and the clock's planned step belong to the
 * clock's time. Collective. */
#pragma once

#include "stepping/control/blow_up.h"
#include "stepping/control/step_control.h"
#include "stepping/follower.h"
#include "stepping/history.h"

typedef struct {
    History history;
    StepControl control;
    BlowUpWatch watch;
    int64_t last_sound_step; /* the last that it did not suspect */
    double default_cfl;  /* above 0 if the run began under a release whose default rule was this */
    bool is_within_step; /* after a term has failed: the state is that of no time */
    int followers;
    Follower follower[MAX_FOLLOWERS];
} Stepper;

/* What stepper_create() allocates on the rank of `slab`. Not collective. */
int64_t stepper_bytes(const Case *settings, const Slab *slab);

/* stepper_destroy() is safe after a failure. */
Status stepper_create(const Flow *flow, Stepper *stepper);
void stepper_destroy(Stepper *stepper);

/* Call once the state is set or restored, and whenever it or the model has been changed by hand.
 * Fails with EXIT_BAD_INPUT if it cannot be forced. */
Status stepper_start(Stepper *stepper, Flow *flow, Clock *clock);

/* Call after such a change by hand, before the start. */
void stepper_note_change(Stepper *stepper);

/* In its place, after a change of under 1%. The scheme and the step then go on as they were, so a
 * tiny change stays tiny. */
void stepper_note_nudge(Stepper *stepper);

/* Takes the planned step. Fails with EXIT_BLOW_UP, or as a term does. */
Status stepper_advance(Stepper *stepper, Flow *flow, Clock *clock);
