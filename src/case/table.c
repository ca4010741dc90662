#include "case/table.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/cells.h"
#include "case/encoding.h"
#include "case/text.h"

enum { SAMPLED_ROWS = 200 };

/* How the first rows look under one separator. */
typedef struct {
    char separator;
    int64_t numbers;
    int width;
    const char *widest_line;
} Layout;

typedef struct {
    const char *name;
    int64_t column;
    Table *table;
    char decimal_mark;
    Status stray; /* a line of words below the rows: a footer, unless more rows follow */
} Reader;

static const char *next_line(const char *line) {
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

static Layout layout_under(const char *text, char separator, int64_t lines, Cells *cells) {
    Layout layout = {.separator = separator, .widest_line = ""};
    for (const char *line = text; line && lines-- > 0; line = next_line(line)) {
        cells_split(line, separator, cells);
        if (cells_read(cells, 0).kind != CELL_NUMBER)
            continue;
        int numbers = 0, words = 0;
        for (int i = 0; i < cells->count; i++) {
            const CellKind kind = cells_read(cells, i).kind;
            numbers += kind == CELL_NUMBER;
            words += kind == CELL_WORDS;
        }
        layout.numbers += numbers;
        if (cells->count - words > layout.width) {
            layout.width = cells->count - words;
            layout.widest_line = line;
        }
    }
    return layout;
}

static int64_t lines_to_sample(const char *text) {
    int64_t lines = 0, rows = 0;
    for (const char *line = text; line && rows < SAMPLED_ROWS; line = next_line(line), lines++) {
        const char first = line[strspn(line, " \t\"+-.")];
        rows += first >= '0' && first <= '9';
    }
    return lines;
}

/* The separator is the one that gives the most numbers, in the fewest columns. That tells a decimal
 * comma from a separating one, and tabs that pad from tabs that mark an empty cell. */
static Layout find_layout(const char *text, Cells *cells) {
    const int64_t lines = lines_to_sample(text);
    Layout best = {.numbers = -1};
    for (const char *separator = ";\t ,|"; *separator; separator++) {
        const Layout layout = layout_under(text, *separator, lines, cells);
        if (layout.numbers > best.numbers ||
            (layout.numbers == best.numbers && layout.width < best.width))
            best = layout;
    }
    return best;
}

static Status not_a_number(const Reader *reader, int64_t line, int64_t column, const char *text) {
    return failure(EXIT_BAD_INPUT,
                   "%s:%" PRId64 ": \"%.60s\" in column %" PRId64 " is not a finite number; "
                   "correct it, or start the line with # to skip it",
                   reader->name, line, text, column);
}

/* Where both occur, one of them may group thousands. */
static Status keep_one_decimal_mark(Reader *reader, int64_t line, const Content *content) {
    if (!reader->decimal_mark)
        reader->decimal_mark = content->decimal_mark;
    if (!content->decimal_mark || content->decimal_mark == reader->decimal_mark)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s:%" PRId64 ": \"%s\" has a \"%c\", but the numbers before it have a \"%c\"; "
                   "use one decimal mark, and no thousands separator",
                   reader->name, line, content->text, content->decimal_mark, reader->decimal_mark);
}

static Status add_row(Reader *reader, int64_t line, const Content *x, const Content *y) {
    TRY(reader->stray);
    TRY(keep_one_decimal_mark(reader, line, x));
    TRY(keep_one_decimal_mark(reader, line, y));
    Table *table = reader->table;
    table->x[table->rows] = x->number;
    table->y[table->rows] = y->number;
    table->line[table->rows++] = line;
    return SUCCESS;
}

static Status read_line(Reader *reader, int64_t line, const Cells *cells) {
    const Content x = cells_read(cells, 0), y = cells_read(cells, reader->column - 1);
    const bool begun = reader->table->rows > 0;
    if (x.kind == CELL_NUMBER && y.kind == CELL_NUMBER)
        return add_row(reader, line, &x, &y);
    if (x.kind == CELL_NUMBER && (y.kind == CELL_BAD_NUMBER || (begun && y.kind == CELL_WORDS)))
        return not_a_number(reader, line, reader->column, y.text);
    if (x.kind == CELL_BAD_NUMBER && (begun || y.kind == CELL_NUMBER || y.kind == CELL_BAD_NUMBER))
        return not_a_number(reader, line, 1, x.text);
    const bool is_comment = x.text[0] == '%' || x.text[0] == '!' || x.text[0] == '/';
    if (begun && y.kind == CELL_NUMBER && !is_comment && !failed(reader->stray))
        reader->stray = not_a_number(reader, line, 1, x.text);
    return SUCCESS;
}

static Status read_lines(Reader *reader, const char *text, Cells *cells, Cells *full) {
    const Layout layout = find_layout(text, cells);
    cells_split(layout.widest_line, layout.separator, full);
    int64_t number = 1;
    for (const char *line = text; line; line = next_line(line), number++) {
        cells_split(line, layout.separator, cells);
        if (layout.separator == ' ')
            cells_align(cells, full);
        TRY(read_line(reader, number, cells));
    }
    if (reader->table->rows > 0)
        return SUCCESS;
    return failure(EXIT_BAD_INPUT,
                   "%s: no row has numbers in both column 1 and column %" PRId64
                   " (columns found: %d)",
                   reader->name, reader->column, layout.width);
}

Status table_parse(const char *name, char *text, int64_t column, Table *table) {
    text_simplify(text);
    int64_t lines = 0;
    for (const char *line = text; line; line = next_line(line))
        lines++;
    *table = (Table){.x = allocate(lines, sizeof *table->x),
                     .y = allocate(lines, sizeof *table->y),
                     .line = allocate(lines, sizeof *table->line)};
    Reader reader = {.name = name, .column = column, .table = table};
    Cells *cells = allocate(2, sizeof *cells);
    const Status status = read_lines(&reader, text, &cells[0], &cells[1]);
    free(cells);
    if (failed(status))
        table_free(table);
    return status;
}

Status table_read(const char *path, int64_t column, Table *table) {
    *table = (Table){0};
    char *text = NULL;
    TRY(read_text_file(path, "table", TABLE_FILE_LIMIT, &text));
    const Status status = table_parse(path, text, column, table);
    free(text);
    return status;
}

void table_free(Table *table) {
    free(table->x);
    free(table->y);
    free(table->line);
    *table = (Table){0};
}
