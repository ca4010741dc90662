/* Two columns of numbers from a text table, however it was saved. */
#pragma once

#include "base/numbers.h"
#include "base/status.h"

typedef struct {
    int64_t rows;
    double *x, *y;
    int64_t *line; /* of each row in the file, from 1, for messages */
} Table;

/* Reads the first column as x and `column` (from 1) as y. Skips title rows, comments and rows whose
 * y is missing. Uses no MPI. */
Status table_read(const char *path, int64_t column, Table *table);

void table_free(Table *table);
