#include "io/input/position_table.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/encoding.h"
#include "case/text.h"
#include "io/input/cells.h"

typedef struct {
    const char *name;
    char separator;
    Cells cells; /* of the present line */
    int64_t line;
    int width;        /* of the first row */
    int column[AXES]; /* from 0 */
    int headings;     /* in the line that heads x, y and z; 0 if there is none */
    bool has_index;   /* that no heading vouches for, so every row must bear it out */
    double index;     /* of the row before */
} Reader;

#define REFUSE(reader, format, ...)                                                                \
    failure(EXIT_BAD_INPUT, "%s:%" PRId64 ": " format, (reader)->name, (reader)->line, __VA_ARGS__)

/* The one that gives the most numbers, in the fewest cells. That tells a decimal comma from a
 * separating one. */
static char find_separator(const char *text, Cells *cells) {
    enum { SAMPLED_ROWS = 200 };
    char best = '\0';
    int64_t most_numbers = -1, fewest_cells = 0;
    for (const char *separator = TABLE_SEPARATORS; *separator; separator++) {
        int64_t numbers = 0, all = 0, rows = 0;
        for (const char *line = text; line && rows < SAMPLED_ROWS; line = line_after(line)) {
            cells_split(line, *separator, cells);
            numbers += cells_count(cells, CELL_NUMBER);
            all += cells->count;
            rows += !strchr("#%!/\n", *line);
        }
        if (numbers > most_numbers || (numbers == most_numbers && all < fewest_cells))
            best = *separator, most_numbers = numbers, fewest_cells = all;
    }
    return best;
}

/* The header */

/* The axis whose letter stands as a word in a heading, as in "x", "X (m)", "x0" or "pos_x". */
static int axis_headed(const char *heading) {
    for (const char *at = heading; *at; at++) {
        const int axis = tolower((unsigned char)*at) - 'x';
        const bool begins_word = at == heading || !isalpha((unsigned char)at[-1]);
        if (axis >= X && axis <= Z && begins_word && !isalpha((unsigned char)at[1]))
            return axis;
    }
    return AXES;
}

/* Each axis goes to its shortest heading, so that "x" wins over "u_x". Between blanks, the unit in
 * "x [m]" is no heading of its own. */
static void read_headings(Reader *reader, const char *line) {
    Cells *cells = &reader->cells;
    cells_split(line + strspn(line, "#%!/ "), reader->separator, cells);
    int column[AXES + 1] = {-1, -1, -1, -1}, headings = 0;
    size_t length[AXES + 1] = {0};
    for (int i = 0; i < cells->count; i++) {
        const Content cell = cells_read(cells, i);
        if (reader->separator == ' ' && strchr("([", cell.text[0]))
            continue;
        const int axis = axis_headed(cell.text);
        if (column[axis] < 0 || strlen(cell.text) < length[axis])
            column[axis] = headings, length[axis] = strlen(cell.text);
        headings++;
    }
    if (column[X] >= 0 && column[Y] >= 0 && column[Z] >= 0) {
        memcpy(reader->column, column, sizeof reader->column);
        reader->headings = headings;
    }
}

static bool is_comment_or_empty(const Cells *cells) {
    const char *start = cells->line + strspn(cells->line, " \t\"");
    if (starts_with_spreadsheet_error(start))
        return false;
    return cells->count == 0 || strchr("#%!/", *start);
}

/* Titles and footers may have numbers, but not mostly. A row of units may be all dashes. */
static bool is_text(const Cells *cells) {
    const int words = cells_count(cells, CELL_WORDS), numbers = cells_count(cells, CELL_NUMBER);
    if (cells->line[strspn(cells->line, TABLE_SEPARATORS "-")] == '\n')
        return true;
    return words > 0 && words >= numbers && (numbers < AXES || words > numbers);
}

/* pandas heads unnamed columns 0, 1, 2, after an empty cell if it writes its index. */
static bool has_numbers_as_headings(const Cells *cells, int first) {
    bool so = cells->count == first + AXES && (first == 0 || !cells_read(cells, 0).text[0]);
    for (int axis = 0; so && axis < AXES; axis++)
        so = strcmp(cells_read(cells, first + axis).text, (char[]){(char)('0' + axis), 0}) == 0;
    return so;
}

/* The first row, which is left in reader->cells, or NULL. */
static const char *skip_header(Reader *reader, const char *text) {
    for (const char *line = text; line; line = line_after(line)) {
        reader->line++;
        cells_split(line, reader->separator, &reader->cells);
        if (!is_comment_or_empty(&reader->cells) && !is_text(&reader->cells) &&
            !has_numbers_as_headings(&reader->cells, 1))
            return line;
        read_headings(reader, line);
    }
    return NULL;
}

static Status no_three_columns(const Reader *reader) {
    return REFUSE(reader,
                  "the rows have %d cell%s; give the three columns x, y and z, or head three of "
                  "them so",
                  reader->width, reader->width == 1 ? "" : "s");
}

/* R and pandas may leave a row index without a heading. A sentence that mentions x, y and z has
 * more words than the table has columns. */
static Status choose_columns(Reader *reader) {
    const int width = reader->width = reader->cells.count;
    const bool headed =
        reader->headings > 0 && (reader->headings == width || reader->headings == width - 1);
    reader->has_index = width == (headed ? reader->headings : AXES) + 1;
    if (!headed && !reader->has_index && width != AXES)
        return no_three_columns(reader);
    for (int axis = 0; axis < AXES; axis++)
        reader->column[axis] = (headed ? reader->column[axis] : axis) + reader->has_index;
    return SUCCESS;
}

/* The rows */

static Status check_index(Reader *reader, int64_t row) {
    const Content cell = cells_read(&reader->cells, 0);
    const bool counts =
        row == 0 ? cell.number == 0 || cell.number == 1 : cell.number == reader->index + 1;
    reader->index = cell.number;
    return cell.kind == CELL_NUMBER && counts ? SUCCESS : no_three_columns(reader);
}

static Status read_row(Reader *reader, PositionTable *table) {
    for (int axis = 0; axis < AXES; axis++) {
        const Content cell = cells_read(&reader->cells, reader->column[axis]);
        if (cell.kind != CELL_NUMBER)
            return REFUSE(reader,
                          "%c is \"%.60s\", not a finite number; correct it, or start the line "
                          "with # to skip it",
                          'x' + axis, cell.text);
        table->xyz[table->rows * AXES + axis] = cell.number;
    }
    const int cells = reader->cells.count; /* between blanks, a missing one moves the others */
    if (cells > (int)max_int(reader->width, reader->headings) ||
        (cells < reader->width && reader->separator == ' '))
        return REFUSE(reader,
                      "this row has %d cells where the first has %d; is one missing, or does a "
                      "decimal comma or a thousands separator split a number?",
                      cells, reader->width);
    if (reader->has_index)
        TRY(check_index(reader, table->rows));
    table->rows++;
    return SUCCESS;
}

static Status read_rows(Reader *reader, const char *first, PositionTable *table) {
    int64_t lines = 0;
    for (const char *line = first; line; line = line_after(line))
        lines++;
    table->xyz = allocate_large(lines * AXES, sizeof *table->xyz);
    TRY(allocated(table->xyz, lines * AXES * (int64_t)sizeof *table->xyz));
    Status stray = SUCCESS; /* a line of words: a footer, unless more rows follow */
    for (const char *line = first; line; line = line_after(line), reader->line++) {
        cells_split(line, reader->separator, &reader->cells);
        if (is_comment_or_empty(&reader->cells))
            continue;
        const Status status = read_row(reader, table);
        if (failed(status) && cells_count(&reader->cells, CELL_NUMBER) == 0 &&
            is_text(&reader->cells)) {
            stray = failed(stray) ? stray : status;
            continue;
        }
        TRY(stray);
        TRY(status);
    }
    return SUCCESS;
}

static Status read_table(Reader *reader, const char *text, Log *log, PositionTable *table) {
    const char *first = skip_header(reader, text);
    if (!first)
        return failure(EXIT_BAD_INPUT, "%s has no row of three numbers x, y and z", reader->name);
    if (!reader->headings && has_numbers_as_headings(&reader->cells, 0) && strchr(first, '.'))
        log_warning(log,
                    "%s:%" PRId64 ": 0, 1, 2 is read as a position; if those are headings, make "
                    "them x, y, z",
                    reader->name, reader->line);
    if (reader->cells.count == 0)
        return REFUSE(reader, "%s is not a finite number", "x");
    TRY(choose_columns(reader));
    return read_rows(reader, first, table);
}

Status position_table_parse(const char *name, char *text, Log *log, PositionTable *table) {
    *table = (PositionTable){0};
    text_simplify(text);
    Reader *reader = allocate(1, sizeof *reader);
    reader->name = name;
    reader->separator = find_separator(text, &reader->cells);
    const Status status = read_table(reader, text, log, table);
    free(reader);
    if (failed(status)) {
        free(table->xyz);
        *table = (PositionTable){0};
    }
    return status;
}

Status position_table_read(const char *path, Log *log, PositionTable *table) {
    *table = (PositionTable){0};
    char *text = NULL;
    TRY(read_text_file(path, "table of positions", POSITION_TABLE_LIMIT, &text));
    const Status status = position_table_parse(path, text, log, table);
    free(text);
    return status;
}
