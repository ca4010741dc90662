/* Two columns of numbers from a text table, however it was saved. */
#pragma once

#include "base/log.h"
#include "base/numbers.h"
#include "base/status.h"

enum { TABLE_FILE_LIMIT = 64000000 /* bytes */ };

typedef struct {
    int64_t rows;
    double *x, *y;
    int64_t *line;              /* of each row in the file, from 1, for messages */
    int64_t x_column, y_column; /* from 1 */
} Table;

/* x is column 1 and y is `column`, unless the header shows otherwise (table_layout.h). */
typedef struct {
    int64_t column;                /* from 1, counting every column of the file */
    const char *column_option;     /* how the user sets `column`, for messages */
    const char *x_names, *y_names; /* words that may head each, with a space between them */
    /* Optional: refuses rows that the caller cannot use. It sees the first rows before the rest is
     * read, so that a long table is refused at once, and then sees them all. */
    Status (*check)(const Table *table, const void *context);
    const void *context;
    Log *log; /* hears of what may have been misread */
} TableRequest;

/* Skips titles, comments and rows whose y is missing. Uses no MPI. */
Status table_read(const char *path, const TableRequest *request, Table *table);

/* Likewise from UTF-8 text, which it overwrites; `name` stands for the file in messages. */
Status table_parse(const char *name, char *text, const TableRequest *request, Table *table);

void table_free(Table *table);
