/* Fast waves in the integrating factor. Their terms are left out of the right-hand side F, and each
 * stage first carries the state, F and the registers forward by the waves' exact solution. The
 * registers are thus always in the frame of the present time, and the update needs no change. */
#pragma once

#include "physics/flow.h"
#include "stepping/history.h"

/* Only time.tolerance can turn the accuracy into longer steps; other rules save the work. */
bool waves_are_exact(const Model *model, const Case *settings);

/* What exact_waves_advance() needs for all threads. The caller returns it to the scratch. */
real *exact_waves_scratch(const Slab *slab);

void exact_waves_advance(const Flow *flow, const FlowPencil *at, const History *history,
                         double time, real *scratch);
