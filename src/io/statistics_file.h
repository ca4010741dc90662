/* statistics/NNNNNN.h5, laid out as docs/statistics.md describes. */
#pragma once

#include "analysis/statistics.h"
#include "stepping/clock.h"

/* What statistics_file_write() allocates on the rank of `slab`. Not collective. */
int64_t statistics_bytes(const Case *settings, const Slab *slab);

/* About the size of one file. Not collective. */
int64_t statistics_file_bytes(const Case *settings);

/* Collective. */
Status statistics_file_write(const char *path, Flow *flow, const Clock *clock);

/* Likewise, after statistics_begin_in_step(). It destroys `begun`. */
Status statistics_file_complete(const char *path, Flow *flow, const Clock *clock, Census *begun);
