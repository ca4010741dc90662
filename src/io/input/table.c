/* The rows of a table. What is surely a damaged row is refused. What may be one, but may as well be
 * a title or a sound number, gets a warning. */
#include "io/input/table.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/encoding.h"
#include "case/text.h"
#include "io/input/decimals.h"
#include "io/input/table_layout.h"

enum { MOST_SKIPPED_LINE_WARNINGS = 3 };

typedef struct {
    const char *name;
    const TableRequest *request;
    const TableLayout *layout;
    Table *table;
    int64_t line;
    Cells cells, scratch;
    Decimals decimals;
    bool warned_of_width;
    int skipped_line_warnings;
    Status stray; /* a line of words below the rows: a footer, unless more rows follow */
} Reader;

static Status not_a_number(const Reader *reader, int64_t column, const Content *cell) {
    return failure(EXIT_BAD_INPUT,
                   "%s:%" PRId64 ": \"%.60s\" in column %" PRId64 " is not a finite number; "
                   "correct it, or start the line with # to skip it",
                   reader->name, reader->line, cell->text, column);
}

/* A comma or a space within a number splits it in two, and the row comes out too long. */
static void warn_of_split_number(Reader *reader) {
    const TableLayout *layout = reader->layout;
    const Cells *cells = &reader->cells;
    const int usual = layout->named ? layout->named : layout->narrowest;
    if (reader->warned_of_width || cells->count <= usual)
        return;
    const bool beyond_header = layout->named && cells_read(cells, usual).kind == CELL_NUMBER;
    if (!beyond_header && !cells_may_split_thousands(cells))
        return;
    reader->warned_of_width = true;
    log_warning(reader->request->log,
                "%s:%" PRId64 ": this row has %d cells where %s has %d; does a decimal comma or a "
                "thousands separator split a number?",
                reader->name, reader->line, cells->count,
                layout->named ? "the header" : "another row", usual);
}

/* Lines */

static Status check_rows(const Reader *reader) {
    const TableRequest *request = reader->request;
    return request->check ? request->check(reader->table, request->context) : SUCCESS;
}

static Status add_row(Reader *reader, const Content *x, const Content *y) {
    if (failed(reader->stray))
        return reader->stray;
    TRY(decimals_weigh(&reader->decimals, X, x, &reader->cells, reader->line));
    TRY(decimals_weigh(&reader->decimals, Y, y, &reader->cells, reader->line));
    warn_of_split_number(reader);
    Table *table = reader->table;
    table->x[table->rows] = x->number;
    table->y[table->rows] = y->number;
    table->line[table->rows++] = reader->line;
    return table->rows == SAMPLED_ROWS ? check_rows(reader) : SUCCESS;
}

static bool is_row_under_another_separator(Reader *reader) {
    for (const char *separator = TABLE_SEPARATORS; *separator; separator++) {
        cells_split(reader->cells.line, *separator, &reader->scratch);
        if (*separator != reader->layout->separator && reader->scratch.count > 1 &&
            reader->scratch.count == reader->layout->width &&
            cells_count(&reader->scratch, CELL_NUMBER) == reader->scratch.count)
            return true;
    }
    return false;
}

/* "q4", "about 4", and the letters that are typed or scanned for 0 and 1. */
static bool may_be_mistyped(const Content *cell) {
    return cell->kind == CELL_WORDS &&
           (strpbrk(cell->text, "0123456789") || !cell->text[strspn(cell->text, "OolI")]);
}

static bool is_row_behind_a_word(const Reader *reader) {
    const int width = reader->layout->width;
    return reader->cells.count == width + 1 && cells_count(&reader->cells, CELL_NUMBER) == width;
}

static void warn_if_like_a_row(Reader *reader, const Content *x, const Content *y) {
    if (reader->skipped_line_warnings == MOST_SKIPPED_LINE_WARNINGS)
        return;
    const bool like_a_row =
        y->kind == CELL_NUMBER
            ? may_be_mistyped(x) || x->kind == CELL_MISSING || is_row_behind_a_word(reader)
        : x->kind == CELL_NUMBER ? may_be_mistyped(y)
                                 : is_row_under_another_separator(reader);
    if (!like_a_row)
        return;
    reader->skipped_line_warnings++;
    log_warning(reader->request->log,
                "%s:%" PRId64 ": \"%.*s\" is skipped, but looks like a row; correct it, or start "
                "the line with #",
                reader->name, reader->line,
                (int)min_int(60, (int64_t)strcspn(reader->cells.line, "\n")), reader->cells.line);
}

/* Above the rows a title may start with a number, as in "3 stations", and below them a footer may
 * end with one, as in "Total 12.5". */
static Status read_line(Reader *reader) {
    const int64_t x_column = reader->layout->x_column, y_column = reader->layout->y_column;
    const Content x = cells_read(&reader->cells, x_column - 1);
    const Content y = cells_read(&reader->cells, y_column - 1);
    const char *start = reader->cells.line + strspn(reader->cells.line, " \t\"");
    if (reader->cells.count == 0 || strchr("%!/", *start) ||
        reader->cells.line == reader->layout->header)
        return SUCCESS;
    const bool begun = reader->table->rows > 0;
    if (x.kind == CELL_NUMBER && y.kind == CELL_NUMBER)
        return add_row(reader, &x, &y);
    if (x.kind == CELL_NUMBER && (y.kind == CELL_BAD_NUMBER || (begun && y.kind == CELL_WORDS)))
        return not_a_number(reader, y_column, &y);
    if (x.kind == CELL_BAD_NUMBER && (begun || y.kind == CELL_NUMBER || y.kind == CELL_BAD_NUMBER))
        return not_a_number(reader, x_column, &x);
    if (y.kind == CELL_NUMBER && cell_is_damaged_number(&x))
        return not_a_number(reader, x_column, &x);
    if (x.kind == CELL_NUMBER && cell_is_damaged_number(&y))
        return not_a_number(reader, y_column, &y);
    if (begun && y.kind == CELL_NUMBER && !failed(reader->stray))
        reader->stray = not_a_number(reader, x_column, &x);
    warn_if_like_a_row(reader, &x, &y);
    return SUCCESS;
}

static Status read_lines(Reader *reader, const char *text) {
    const TableLayout *layout = reader->layout;
    for (const char *line = text; line; line = line_after(line)) {
        reader->line++;
        table_split_row(layout, line, &reader->cells);
        TRY(read_line(reader));
    }
    if (reader->table->rows == 0)
        return failure(EXIT_BAD_INPUT,
                       "%s: no row has numbers in both column %" PRId64 " and column %" PRId64
                       " (columns found: %d)",
                       reader->name, layout->x_column, layout->y_column, layout->width);
    TRY(decimals_judge(&reader->decimals, reader->request->log));
    return check_rows(reader);
}

Status table_parse(const char *name, char *text, const TableRequest *request, Table *table) {
    text_simplify(text);
    const int64_t lines = lines_from(text);
    TableLayout *layout = table_layout(name, text, request);
    *table = (Table){.x = allocate(lines, sizeof *table->x),
                     .y = allocate(lines, sizeof *table->y),
                     .line = allocate(lines, sizeof *table->line),
                     .x_column = layout->x_column,
                     .y_column = layout->y_column};
    Reader *reader = allocate(1, sizeof *reader);
    reader->name = name;
    reader->request = request;
    reader->layout = layout;
    reader->table = table;
    reader->decimals = (Decimals){.name = name, .mark = layout->decimal_mark};
    const Status status = read_lines(reader, text);
    free(reader);
    free(layout);
    if (failed(status))
        table_free(table);
    return status;
}

Status table_read(const char *path, const TableRequest *request, Table *table) {
    *table = (Table){0};
    char *text = NULL;
    TRY(read_text_file(path, "table", TABLE_FILE_LIMIT, &text));
    const Status status = table_parse(path, text, request, table);
    free(text);
    return status;
}

void table_free(Table *table) {
    free(table->x);
    free(table->y);
    free(table->line);
    *table = (Table){0};
}
