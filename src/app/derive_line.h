/* One period of a line, from the rows of a table in any order. */
#pragma once

#include "io/input/table.h"

typedef struct {
    const char *path;
    Table table;
    int64_t points;    /* a last row that repeats the first, one period on, is not counted */
    int64_t *row;      /* of the table, for each point and for that last row */
    double *position;  /* rising from 0, as a fraction of the period */
    double *value;     /* f / scale */
    double scale;      /* the largest |f|, or 1 */
    double widest_gap; /* between neighbours, as a fraction of the period */
} Line;

/* line_free() is safe after a failure. */
Status line_read(const char *path, int64_t column, double length, Log *log, Line *line);
void line_free(Line *line);

/* From a point to the next, round the period. */
static inline double line_gap(const Line *line, int64_t point) {
    return (point + 1 < line->points ? line->position[point + 1] : 1) - line->position[point];
}

/* The stretch of Kulkarni's grid through the points, and how far they stray from it as a fraction
 * of the period. Prefers `guess` where that fits as well. Fails if they are not on such a grid. */
Status line_find_stretch(const Line *line, double length, double guess, double *stretch,
                         double *stray);
