/* The flow as the coarser grid of output.snapshot_n sees it. An overbar keeps the modes with
 * 2 |m| < n of that grid along every axis, and applies any output.filter to them. */
#pragma once

#include "physics/flow.h"

static inline bool truncation_is_asked_for(const Case *settings) {
    return settings->output.snapshot_n[X] > 0;
}

/* Fails with EXIT_BAD_INPUT if snapshots ask for a subgrid stress that would not be exact. Not
 * collective. */
Status truncation_check(const Case *settings);

/* What the coarse flow allocates on the rank of `slab`, with one spare field. Not collective. */
int64_t truncation_bytes(const Case *settings, const Slab *slab);

/* A flow on the coarse grid that holds the truncated state, only to be sampled. flow_destroy() is
 * safe after a failure. Collective. */
Status truncation_create(const Flow *flow, Flow *coarse);

/* truncated = bar(fine), from a field of `flow` to one of `coarse`. Collective. */
void truncation_copy(const Flow *flow, Field fine, const Flow *coarse, Field truncated);

/* Shows `work` bar(f g) - bar(f) bar(g), for two components of the state, as field[0] of the coarse
 * grid's planes. With a filter, the second term is truncated too. `fine` and `truncated` are room
 * for a field of each flow. Collective. */
void truncation_sample_stress(Flow *flow, Flow *coarse, int f, int g, Field fine, Field truncated,
                              const PlaneWork *work);
