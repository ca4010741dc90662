/* Whether a run should round its exchange, and whether it should not. */
#pragma once

#include "physics/flow.h"

/* Gives the bytes that would cross between nodes of `node_ranks` ranks in a step, and advises
 * run.exchange_bits if they would set its time. Not collective. */
void describe_network(const Case *settings, Team team, Isa isa, EngineKind kind, int node_ranks,
                      Log *log);

/* Warns if much of an unknown lies in one line that the exchange rounds, as a fine base flow or a
 * single short wave does. Returns whether it has. Collective. */
bool warn_of_strong_rounded_line(const Flow *flow, double time);
