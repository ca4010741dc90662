/* The error of the time scheme, as it shows in three places: the budgets of energy_budget.h, the
 * weak modes of weak_modes.h, and the jumps of force_jumps.h. A stable scheme only damps, so a
 * positive residual in a budget is the first sign of an unstable one. */
#pragma once

#include "stepping/clock.h"
#include "stepping/control/energy_budget.h"
#include "stepping/control/force_jumps.h"
#include "stepping/control/weak_modes.h"

typedef enum { BY_THE_STEP, BY_ROUND_OFF, BY_ALIASES, IN_WEAK_MODES, BY_A_JUMP } DistortionCause;

/* Start from zeros. */
typedef struct {
    EnergyBudgets budgets;
    /* The largest over the budgets, as a share of their dissipation, and beyond round-off. Both are
     * 0 until there are samples enough. */
    double error;   /* |residual| */
    double gain;    /* the residual, if positive */
    double certain; /* the error, where the aliases of cycled shifts cannot be its cause */
    /* Sums over recent steps, which are long enough to tell an error from round-off. */
    struct RecentSteps {
        double steps, residual, scale, round_off;
    } recent[MAX_UNKNOWNS][FIELD_PARTS];
    /* Rates as in WeakError. A survey sees an instant, so one alone may be far off. */
    struct {
        double newest;
        double confirmed; /* the lower of the last two */
        double held;      /* the highest, which fades */
    } weak_rate;
    ForceJumps jumps;
    /* The first error that was over 1%, if `share` is above 0. */
    struct Distortion {
        double share, time, unknown, cause;
    } distortion;
} StepError;

/* Begins anew from this state, whose shortest time scale is given. */
void step_error_start(StepError *measured, Flow *flow, double time, double scale);

/* Goes on from a state that has been moved by a little. */
void step_error_resume(StepError *measured, Flow *flow, double time, double scale);

/* After each step. Warns of the first distortion. */
void step_error_add_step(StepError *measured, Flow *flow, const Clock *clock);

/* Warns of that distortion, if there has been one, and names the key to change. */
void step_error_warn(const StepError *measured, const Flow *flow);

/* The mean of the steps that `error` belongs to, or 0 while there is none. */
double step_error_mean_step(const StepError *measured);

/* The larger of `error` and that of the weak modes. */
double step_error_overall(const StepError *measured, Scheme scheme);

/* What to do about a step that is too long under this rule. */
const char *step_error_remedy(const TimeCase *time);
