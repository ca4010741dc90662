/* The budget of an energy E over the last four steps:
 *
 *     residual = change of E - integral of (power - dissipation) dt
 *
 * The integral is taken by the polynomial through the five states, which is far more accurate than
 * the scheme. So the residual is the scheme's error.
 *
 * A uniform part, such as a wind or a temperature in kelvin, can hold nearly all of an unknown's
 * energy, and would hide the error of the rest. So each unknown has two budgets. */
#pragma once

#include "physics/flow.h"
#include "stepping/stage.h"

enum { BUDGET_SAMPLES = 5 };

typedef enum { WHOLE_FIELD, FLUCTUATION, FIELD_PARTS } FieldPart;

typedef struct {
    double energy;
    double rate;        /* power - dissipation */
    double dissipation; /* all sinks */
    double work;        /* of the products since the newest sample, less what a shear carried off */
} BudgetSample;

typedef struct {
    BudgetSample sample[BUDGET_SAMPLES];    /* the newest first */
    double work, past_power[MAX_REGISTERS]; /* of the products; the scheme integrates it like F */
    double record;                          /* the highest energy before the oldest sample */
} EnergyBudget;

/* Of every unknown. Start from zeros. */
typedef struct {
    double samples;
    double time[BUDGET_SAMPLES];
    EnergyBudget of[MAX_UNKNOWNS][FIELD_PARTS];
} EnergyBudgets;

/* Whether the newest sample is of this very state, as after a restart. */
bool energy_budgets_continue(const EnergyBudgets *budgets, const Flow *flow);

/* The largest factor by which an energy of this state exceeds that of the newest sample. */
double energy_budgets_growth(const EnergyBudgets *budgets, const Flow *flow);

/* Begins anew from this state. */
void energy_budgets_start(EnergyBudgets *budgets, const Flow *flow, double time);

/* Moves all samples by as much as this state differs from the newest. */
void energy_budgets_shift(EnergyBudgets *budgets, const Flow *flow);

/* After each stage. */
void energy_budgets_add_stage(EnergyBudgets *budgets, const Stage *stage,
                              const StageEnergy *energy);

/* After each step. */
void energy_budgets_add_step(EnergyBudgets *budgets, const Flow *flow, double time);

/* How far a budget is from closing, in units of energy. */
typedef struct {
    double residual;
    double round_off; /* in a measured energy */
    double scale;     /* what the residual is to be compared with: mostly, the energy dissipated */
} Imbalance;

/* There must be samples enough. `scale` is 0 for a budget that only holds round-off. */
Imbalance energy_budgets_balance(const EnergyBudgets *budgets, const Flow *flow, int unknown,
                                 FieldPart part);
