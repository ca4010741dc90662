/* The table of progress in the log. It never moves the cursor, since mpirun makes a log
 * look like a terminal; its lines come every second at first, and every minute in the end. */
#pragma once

#include "physics/flow.h"
#include "stepping/clock.h"

/* Start from zeros. */
typedef struct {
    int64_t lines;
    double began;      /* wall_clock() at the first line */
    double wall, time; /* at the last line */
    int64_t step;
} Progress;

/* Prints a line on rank 0 if one is due. Not collective. */
void progress_update(Progress *progress, const Flow *flow, const Clock *clock);

/* Prints the present step unless it has its line. */
void progress_print(Progress *progress, const Flow *flow, const Clock *clock);
