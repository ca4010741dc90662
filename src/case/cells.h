/* One line of a text table, as cells. */
#pragma once

#include "base/numbers.h"

enum { MAX_CELLS = 4096, CELL_TEXT_SIZE = 128 };

typedef struct {
    int64_t start, end; /* in the line, without the blanks around it */
} Cell;

typedef struct {
    const char *line;
    int count; /* without empty cells at the end */
    Cell cell[MAX_CELLS];
} Cells;

typedef enum { CELL_NUMBER, CELL_MISSING, CELL_BAD_NUMBER, CELL_WORDS } CellKind;

typedef struct {
    CellKind kind;
    double number;
    char decimal_mark; /* '.', ',' or 0 */
    char text[CELL_TEXT_SIZE];
} Content;

/* Splits `line`, up to its "\n" or its comment. A `separator` of ' ' means any run of blanks. */
void cells_split(const char *line, char separator, Cells *cells);

/* In a table set out with spaces, a missing cell is only a wide gap. If `cells` has such gaps, this
 * puts empty cells in them, so that the others lie under those of the complete row `full`. */
void cells_align(Cells *cells, const Cells *full);

/* `index` counts from 0; cells beyond the last are missing. */
Content cells_read(const Cells *cells, int64_t index);
