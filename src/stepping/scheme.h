/* Time schemes, as pure functions of the step sizes. A step is a few stages, each of the form
 *
 *     u <- E(advance) (u + weight F(u))
 *          + sum of past[j].weight E(past[j].age) register[past[j].source]
 *
 * with the right-hand side F and the exact decay E(t) = exp(-nu k^2 t), which also takes drag and
 * hyperviscosity. Each stage corrects the one before it, so the state at the beginning of a step
 * need not be kept. */
#pragma once

#include "case/numerics.h"

enum { AB3_HISTORY = 2, MAX_REGISTERS = 3, MAX_STAGES = 4, NO_REGISTER = -1 };

typedef struct {
    double advance, weight;
    int store; /* the register that F(u) goes to afterwards, or NO_REGISTER */
    int pasts;
    struct {
        int source;
        double weight, age; /* from when that F was evaluated to the end of this stage */
    } past[MAX_REGISTERS];
    bool ends_step;
} Stage;

typedef struct {
    int stages;
    Stage stage[MAX_STAGES];
} Step;

int scheme_registers(Scheme scheme);

/* A mode that turns at the rate omega gains the error constant omega (omega dt)^order in a unit of
 * time: AB3 damps it, and RK4 lets it lag. */
int scheme_order(Scheme scheme);
double scheme_error_constant(Scheme scheme);

/* AB3 finds `remembered` right-hand sides in the registers, the newest first, and leaves the one
 * from the beginning of this step in register 1. */
Step scheme_step(Scheme scheme, double dt, int remembered, const double past_dt[AB3_HISTORY]);
