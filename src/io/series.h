/* series.csv: one row of box means for each output time. Only rank 0 calls these. */
#pragma once

#include "case/campaign.h"
#include "io/files.h"
#include "physics/flow.h"
#include "stepping/clock.h"

typedef struct {
    Path path;
    int descriptor; /* -1 while closed */
    Columns header; /* of the file; a row has nan in those that its stage lacks */
    int64_t bytes;  /* of whole lines */
} Series;

/* The row of the present state. Any rank may call this. */
Columns series_columns(const Flow *flow, const Clock *clock);

/* With their names, and values that mean nothing. */
Columns series_columns_of_case(const Case *settings);

/* Opens the file to go on after `step`, when it had `rows` rows, and drops any later ones. With no
 * rows it begins anew. It gets the columns of all stages, and any that it lacks are added. */
Status series_open(Series *series, const char *path, const Campaign *campaign, int64_t step,
                   int64_t rows, Log *log);

Status series_append(Series *series, const Flow *flow, const Clock *clock);

/* Flushes the rows to disk. */
Status series_sync(const Series *series);

void series_close(Series *series);

/* About the size of one row. */
int64_t series_row_bytes(const Case *settings);
