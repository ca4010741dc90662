/* The error of the time scheme, as it shows in the budgets of energy_budget.h. A stable scheme only
 * damps, so a positive residual is the first sign of an unstable one. */
#pragma once

#include "stepping/control/energy_budget.h"

/* Start from zeros. It holds doubles alone, and a checkpoint stores it as such. */
typedef struct {
    EnergyBudgets budgets;
    /* The largest over the budgets, as a share of their dissipation, and beyond round-off. Both are
     * 0 until there are samples enough. */
    double error; /* |residual| */
    double gain;  /* the residual, if positive */
    /* Sums over recent steps, which are long enough to tell an error from round-off. */
    struct RecentSteps {
        double steps, residual, scale, round_off;
    } recent[MAX_UNKNOWNS][FIELD_PARTS];
    /* The first error that was over 1%, if `share` is above 0. */
    struct Distortion {
        double share, time, unknown, is_round_off;
    } distortion;
} StepError;

/* Begins anew from this state. */
void step_error_start(StepError *measured, const Flow *flow, double time);

/* After each step. */
void step_error_add_step(StepError *measured, const Flow *flow, double time);

/* After that: looks for a budget that the scheme or round-off distorts by over 1%. A few steps
 * prove little, so they are judged only if the run ends with them. Returns whether it found the
 * first. */
bool step_error_find_distortion(StepError *measured, const Flow *flow, bool run_ends);

/* Warns of that distortion, if there has been one, and names the key to change. */
void step_error_warn(const StepError *measured, const Flow *flow);

/* The mean of the steps that `error` belongs to, or 0 while there is none. */
double step_error_mean_step(const StepError *measured);

/* What to do about a step that is too long under this rule. */
const char *step_error_remedy(const TimeCase *time);
