/* What the first lines of a table say of the whole: its separator, its decimal mark, and the
 * columns that hold x and y.
 *
 * x moves from column 1 to a column that is headed as x, or past a row index such as pandas and R
 * write. y stays in the column that was asked for, unless x has taken that place or lies beyond the
 * default, column 2. Then y is the column headed as y, or else the one after x. */
#pragma once

#include "io/input/cells.h"
#include "io/input/table.h"

enum { SAMPLED_ROWS = 200 };

typedef struct {
    char separator;
    char decimal_mark;          /* '.', ',', or 0 if the first rows leave it open */
    int width;                  /* the most cells in a row, without words */
    int narrowest;              /* the fewest cells in a row */
    int named;                  /* the columns that the header covers; 0 unless it names x */
    int64_t x_column, y_column; /* from 1 */
    const char *header;         /* its line in the text; NULL unless it names x or has an index */
    Cells full;                 /* the widest row */
} TableLayout;

/* The caller frees the result. Warns where the columns are in doubt. */
TableLayout *table_layout(const char *name, const char *text, const TableRequest *request);

void table_split_row(const TableLayout *layout, const char *line, Cells *cells);
