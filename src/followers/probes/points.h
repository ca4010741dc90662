/* The probes' positions, as xyz[probe][axis]. Nothing here is collective. */
#pragma once

#include "base/log.h"
#include "case/case.h"

enum { MOST_PROBES = 10000 };

/* From a table or an array, as for particles. The caller frees `xyz`, even after a failure. */
Status probe_points_read(const Case *settings, const char *path, Log *log, int64_t *count,
                         double **xyz);

/* A run keeps a copy of them at `path`, beside their values, unless that is the user's own file. If
 * there are values already, the points must be the same as theirs. */
Status probe_points_record(const Case *settings, const char *path, int64_t count, const double *xyz,
                           bool has_values);
Status probe_points_forget(const Case *settings, const char *path);
