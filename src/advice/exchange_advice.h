/* Whether a run should round its exchange, and whether it should not. */
#pragma once

#include "physics/flow.h"
#include "stepping/clock.h"

/* Gives the bytes that would cross between nodes of `node_ranks` ranks in a step, and advises
 * run.exchange_bits if they would set its time. Not collective. */
void describe_network(const Case *settings, Team team, Isa isa, EngineKind kind, int node_ranks,
                      Log *log);

/* Warns if rounding could hide a weak disturbance: if a fine base flow or a short wave lies in the
 * rounded lines, or if the first step finds a seed below their errors. Returns whether it has.
 * Collective. */
bool warn_of_rounding(const Flow *flow, const Clock *clock);
