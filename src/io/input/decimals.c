#include "io/input/decimals.h"

#include <inttypes.h>

/* Where both marks occur, one of them may group thousands. */
Status decimals_weigh(Decimals *decimals, int column, const Content *cell, const Cells *row,
                      int64_t line) {
    struct Thousands *thousands = &decimals->column[column];
    if (!cell->decimal_mark) {
        thousands->has_whole = true;
        thousands->largest_whole = fmax(thousands->largest_whole, fabs(cell->number));
        return SUCCESS;
    }
    if (!decimals->mark)
        decimals->mark = cell->decimal_mark;
    if (cell->decimal_mark != decimals->mark)
        return failure(EXIT_BAD_INPUT,
                       "%s:%" PRId64 ": \"%s\" has a \"%c\", but other numbers have a \"%c\"; "
                       "use one decimal mark, and no thousands separator",
                       decimals->name, line, cell->text, cell->decimal_mark, decimals->mark);
    if (!thousands->line && cell_may_group_thousands(cell)) {
        thousands->line = line;
        thousands->cell = *cell;
    }
    for (int i = 0; !decimals->mark_is_decimal && i < row->count; i++) {
        const Content other = cells_read(row, i);
        decimals->mark_is_decimal = other.kind == CELL_NUMBER &&
                                    other.decimal_mark == decimals->mark &&
                                    !cell_may_group_thousands(&other);
    }
    return SUCCESS;
}

/* A comma among whole numbers is refused. Three decimals throughout are a usual format, and a point
 * groups thousands in few countries, so those are read as decimals. */
static Status judge_column(const Decimals *decimals, const struct Thousands *thousands, Log *log) {
    if (decimals->mark_is_decimal || !thousands->line)
        return SUCCESS;
    const Content *cell = &thousands->cell;
    const Status doubt =
        failure(EXIT_BAD_INPUT,
                "%s:%" PRId64 ": \"%s\" may be %g or %g; write it without a thousands separator, "
                "or with a fourth decimal",
                decimals->name, thousands->line, cell->text, cell->number, 1000 * cell->number);
    if (cell->decimal_mark == ',' && thousands->has_whole)
        return doubt;
    if (cell->decimal_mark == ',' || thousands->largest_whole >= 100)
        log_warning(log, "%s; it is read as %g", doubt.message, cell->number);
    return SUCCESS;
}

Status decimals_judge(const Decimals *decimals, Log *log) {
    for (int i = 0; i < LENGTH_OF(decimals->column); i++)
        TRY(judge_column(decimals, &decimals->column[i], log));
    return SUCCESS;
}
