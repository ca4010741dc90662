/* probes.csv: a row for each time and probe, in that order. Nothing here is collective. */
#pragma once

#include "io/files.h"
#include "physics/model.h"

typedef struct {
    Path path;
    int descriptor;
    int64_t bytes;                 /* of the whole samples */
    double last_time;              /* -infinity if there is none */
    int columns;                   /* after the time and the probe */
    int component[MAX_COMPONENTS]; /* of the state, in each; -1 for one that only a later stage has
                                    */
    char *text;                    /* room for a sample */
} ProbeTable;

/* Whether the file is there and begins as such a table does. Any other file is the user's. */
bool probe_table_exists(const char *path);

/* Removes the rows after `time`, and creates the file or adds columns if need be.
 * probe_table_close() is safe after a failure, and on zeros. */
Status probe_table_open(ProbeTable *table, const char *path, const Model *model, int64_t probes,
                        double time);
void probe_table_close(ProbeTable *table);

/* Only removes those rows, from a table that exists. */
Status probe_table_cut(const char *path, double time);

/* `values` is [probe][component]. */
Status probe_table_append(ProbeTable *table, double time, int64_t probes, int components,
                          const double *values);
Status probe_table_sync(const ProbeTable *table);

/* About the size of a row. */
int64_t probe_row_bytes(int components);
