/* Two columns of numbers from a text table, however it was saved. */
#pragma once

#include "base/numbers.h"
#include "base/status.h"

enum { TABLE_FILE_LIMIT = 64000000 /* bytes */ };

typedef struct {
    int64_t rows;
    double *x, *y;
    int64_t *line; /* of each row in the file, from 1, for messages */
} Table;

/* Reads the first column as x and `column` (from 1) as y. Skips title rows, comments and rows whose
 * y is missing. Uses no MPI. */
Status table_read(const char *path, int64_t column, Table *table);

/* Likewise from UTF-8 text, which it overwrites; `name` stands for the file in messages. */
Status table_parse(const char *name, char *text, int64_t column, Table *table);

void table_free(Table *table);
