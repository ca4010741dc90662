/* One line of a text table, as cells. */
#pragma once

#include "base/numbers.h"

#define TABLE_SEPARATORS ";\t ,|"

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

/* NULL after the last line. */
const char *line_after(const char *line);
int64_t lines_from(const char *line);

/* Such as #DIV/0!, which begins like a comment but is a cell without a value. */
bool starts_with_spreadsheet_error(const char *text);

/* Splits `line`, up to its "\n" or its comment. A `separator` of ' ' means any run of blanks. */
void cells_split(const char *line, char separator, Cells *cells);

/* In a table set out with spaces, a missing cell is only a wide gap. If `cells` has such gaps, this
 * puts empty cells in them, so that the others lie under those of the complete row `full`. */
void cells_align(Cells *cells, const Cells *full);

/* `index` counts from 0; cells beyond the last are missing. */
Content cells_read(const Cells *cells, int64_t index);

int cells_count(const Cells *cells, CellKind kind);

/* Whether a number could be a whole one with its thousands grouped, as "1,200" or "12.500". */
bool cell_may_group_thousands(const Content *cell);

/* Whether two neighbouring cells could be one such number, as in "1,200" or "1 200.5". */
bool cells_may_split_thousands(const Cells *cells);

/* Whether a cell of words is a number with a slip in it, as "~4", "(0.2)" or "O.5". */
bool cell_is_damaged_number(const Content *cell);
