/* Whether the points and commas in a table's numbers are decimal marks: "1,200" may be 1.2 or 1200.
 */
#pragma once

#include "base/log.h"
#include "base/status.h"
#include "io/input/cells.h"

/* Set `name`, and `mark` if it is known. Start the rest from zeros. */
typedef struct {
    const char *name; /* of the table, for messages */
    char mark;
    bool mark_is_decimal; /* some number, such as 0,25, has shown it */
    struct Thousands {    /* the evidence of each column that is read */
        int64_t line;     /* of the first number that could be either, or 0 */
        Content cell;     /* that number */
        bool has_whole;
        double largest_whole;
    } column[AXES];
} Decimals;

/* Takes note of a number in a row. Refuses a second kind of mark. */
Status decimals_weigh(Decimals *decimals, int column, const Content *cell, const Cells *row,
                      int64_t line);

/* After the last row: refuses or warns of what may group thousands. */
Status decimals_judge(const Decimals *decimals, Log *log);
