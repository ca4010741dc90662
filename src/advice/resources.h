/* The memory and cores that a case needs, and whether they are there. */
#pragma once

#include "case/case.h"

typedef struct {
    char text[32];
} Size;

/* As in "1.5 GB", with 1 GB = 10^9 bytes. */
Size size_of(double bytes);

/* The peak of one rank of `team`, with `node_ranks` ranks on each node. Not collective. */
double resources_rank_bytes(const Case *settings, const Team *team, Isa isa, EngineKind kind,
                            int node_ranks);

/* Warns if some of `ranks` ranks would have no work. Not collective. */
void resources_warn_of_idle_ranks(const Case *settings, int ranks, Log *log);

/* Fails if a node cannot hold its ranks, and warns of a poor layout. Gives the peak memory of all
 * ranks together. Collective. */
Status resources_check(const Case *settings, const Team *team, EngineKind kind, double *bytes);
