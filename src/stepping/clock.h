/* Simulated time: the size of each step, and the times that the run must land on. */
#pragma once

#include "case/case.h"

enum { OUTPUT_LANDINGS = 3, CLOCK_LANDINGS = 16 };

typedef struct {
    TimeCase limits;
    double land_every[CLOCK_LANDINGS]; /* of outputs and callbacks; 0 where unused */
    double stage_start, stage_end;     /* of the run's present stage; steps land on its end */

    /* All that a restart must restore. */
    int64_t step;
    double time;

    double previous_time; /* of the step before; equal to `time` until a step is taken */
    double dt, next_time; /* of the step that is planned from here */
    double rate;          /* that it was planned for */
    double longest_step;  /* that time.tolerance allows now, or 0 */
    double step_error;    /* of the last steps; see step_error.h */
} Clock;

/* At time 0. */
Clock clock_from_case(const Case *settings);

/* Takes the limits and the outputs' intervals from another case, and keeps the end. */
void clock_take_case(Clock *clock, const Case *settings);

/* Plans the next step. `rate` is the inverse of the step at CFL number 1. */
void clock_plan(Clock *clock, double rate);

/* Plans that step again, for a run that ends at `end`. */
void clock_set_end(Clock *clock, double end);

/* Makes steps land on the multiples of one more interval, from the next plan on. */
void clock_add_landing(Clock *clock, double every);

/* Which multiple of `every` the present time is, or -1 for none. */
double clock_multiple(const Clock *clock, double every);

/* The first multiple of `every` that `time` has not reached. */
double clock_multiple_after(double time, double every);

/* Takes the planned step. */
void clock_tick(Clock *clock);

bool clock_finished(const Clock *clock);

/* Whether an output with this `_every` value belongs to the present step: the first, the last, or
 * one that reached or passed a multiple of the interval. */
bool clock_due(const Clock *clock, double every);
