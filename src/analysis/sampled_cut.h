/* cut.h's plane, picked from the whole field at the points. That serves a sheared box, where the
 * modes of one mz do not share a kz, and so have no inner sums. */
#pragma once

#include "analysis/cut.h"
#include "physics/flow.h"

/* As cut_field() and cut_bytes(). */
Status sampled_cut_field(Flow *flow, const Cut *cut, Field field, real *values,
                         real *const derivative[AXES]);
int64_t sampled_cut_bytes(const Cut *cut);
