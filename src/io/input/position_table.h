/* Positions from a text table, however it was saved: the columns that are headed x, y and z, or
 * else the only three besides a row index. A row is a particle, so none is ever skipped. */
#pragma once

#include "base/log.h"
#include "base/numbers.h"
#include "base/status.h"

enum { POSITION_TABLE_LIMIT = 256000000 /* bytes */ };

typedef struct {
    int64_t rows;
    double *xyz; /* [row][axis]; the caller frees it */
} PositionTable;

/* Uses no MPI. */
Status position_table_read(const char *path, Log *log, PositionTable *table);

/* Likewise from UTF-8 text, which it overwrites; `name` stands for the file in messages. */
Status position_table_parse(const char *name, char *text, Log *log, PositionTable *table);
