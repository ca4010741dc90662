/* How long the next step is. time.dt and time.cfl are plain limits. time.tolerance adds two more:
 *
 * - Accuracy. The step grows or shrinks until the error of step_error.h is half the tolerance.
 * - Stability. A uniform flow at the peak speed gives a bound that is always safe. Turbulence
 * stands nearly twice that, as its peaks are local and brief, so there the bound is raised slowly,
 * and restored at once when the budget gains energy.
 *
 * That bound is for the default tolerance, and shrinks with a smaller one, so that the error does.
 *
 * A step overwrites the state and cannot be taken back, so the control begins with a short one. */
#pragma once

#include "stepping/clock.h"
#include "stepping/control/step_error.h"

/* Start from zeros. */
typedef struct {
    StepError measured;
    double accurate_step;
    double boost, highest_boost; /* of the stable step, over the safe bound */
    double usual_gain;           /* a running mean of the measured one */
    bool is_nudged;              /* the state has been moved by a little since the last start */
} StepControl;

/* Tells the next start that the state or the model has been changed by hand. */
void step_control_note_change(StepControl *control);

/* Goes on as before if it has seen this state last, as after a restart. Plans the clock's step. */
void step_control_start(StepControl *control, Flow *flow, Clock *clock);

/* After each step. Plans the next, and warns of an error that is too large. */
void step_control_advance(StepControl *control, Flow *flow, Clock *clock);
