/* The statistics of the present state that output.statistics asks for; docs/statistics.md defines
 * them. */
#pragma once

#include "analysis/results.h"
#include "stepping/stepper.h"

/* Adds to `results` on every rank. Collective. */
Status statistics_compute(Flow *flow, Results *results);

/* Statistics displace the products that a step leaves in the engine for the next one. To save
 * forming those twice, take the step with this in place of stepper_advance(): it does that part of
 * the work first. `begun` is left NULL if that saves nothing, or the step fails. Collective. */
typedef struct Census Census;
Status statistics_begin_in_step(Stepper *stepper, Flow *flow, Clock *clock, Census **begun);

/* With the bits of statistics_compute(), for the state that the step left. It destroys `begun`.
 * Collective. */
Status statistics_complete(Flow *flow, Census *begun, Results *results);

/* For one that is not completed, or NULL. */
void census_destroy(Census *census);

/* About how many numbers the results hold. */
int64_t statistics_value_count(const Case *settings, const Model *model);

/* What a census allocates on the rank of `slab`. Not collective. */
int64_t statistics_compute_bytes(const Case *settings, const Slab *slab, const Model *model);
