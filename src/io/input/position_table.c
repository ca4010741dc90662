#include "io/input/position_table.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/encoding.h"
#include "case/text.h"
#include "io/input/cells.h"
#include "io/input/decimals.h"
#include "io/input/headings.h"

typedef struct {
    const char *name;
    char separator;
    Cells cells; /* of the present line */
    Decimals decimals;
    int64_t line;
    int width;        /* of the first row */
    int column[AXES]; /* from 0 */
    int headings;     /* in the header; 0 if there is none */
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
    }
    return NULL;
}

static Status no_three_columns(const Reader *reader) {
    return REFUSE(reader,
                  "the rows have %d cell%s; give the three columns x, y and z, or head three of "
                  "them so",
                  reader->width, reader->width == 1 ? "" : "s");
}

/* A line above the rows, as headings. */
typedef struct {
    int count, named;
    int column[AXES];
    Content cell[MAX_CELLS];
    const char *text[MAX_CELLS];
} Header;

/* Between blanks, the unit in "x [m]" is no heading of its own. */
static void split_header(Reader *reader, const char *line, Header *header) {
    cells_split(line + strspn(line, "#%!/ "), reader->separator, &reader->cells);
    header->count = 0;
    for (int i = 0; i < reader->cells.count; i++) {
        Content *cell = &header->cell[header->count];
        *cell = cells_read(&reader->cells, i);
        if (reader->separator != ' ' || !strchr("([", cell->text[0]))
            header->text[header->count++] = cell->text;
    }
    header->named = headings_find_axes((Headings){header->count, header->text}, header->column);
}

/* A sentence has commas too, but it has spaces as well. */
static bool is_prose(const char *line) {
    const char *gap = strchr(line, ' '), *end = strchr(line, '\n');
    return gap && gap < end;
}

/* R and pandas may leave a row index without a heading, and a row may leave its last cells empty.
 * A sentence that mentions x, y and z has more words than the table has columns. */
static bool covers_the_columns(const Reader *reader, const char *line, const Header *header) {
    const int *column = header->column, width = reader->width;
    if (header->count > width)
        return reader->separator != ' ' && header->named == AXES &&
               (max_int(column[X], max_int(column[Y], column[Z])) < width || !is_prose(line));
    return header->count == width || (header->count == width - 1 && header->named > 1);
}

/* Of a line that names fewer than two axes: whether it is a comment, a row of units, or a title of
 * a few words. */
static bool says_nothing(const Reader *reader, const char *line, const Header *header) {
    bool alike = true, title = false;
    for (int i = 0; i < header->count; i++) {
        alike &= strcmp(header->text[i], header->text[header->count - 1]) == 0 || !*header->text[i];
        title |= strcasestr(header->text[i], "position") || strcasestr(header->text[i], "particle");
    }
    return alike || strchr("#%!/", *line) || (title && reader->separator == ' ');
}

/* The line that names the most axes, and of those the nearest; or NULL. */
static const char *find_header(Reader *reader, const char *text, const char *first, Header *header,
                               Log *log) {
    const char *best = NULL;
    int most = 0;
    bool other_order = false;
    for (const char *line = text; line != first; line = line_after(line)) {
        split_header(reader, line, header);
        const int *column = header->column;
        if (!covers_the_columns(reader, line, header))
            other_order |=
                header->named == AXES && (column[X] > column[Y] || column[Y] > column[Z]);
        else if (header->named >= most &&
                 (header->named > 1 || !says_nothing(reader, line, header)))
            best = line, most = header->named;
    }
    if (other_order && most < AXES)
        log_warning(log,
                    "%s: the columns are read as x, y and z, though a line above them names the "
                    "axes in another order; give each column one heading",
                    reader->name);
    return best;
}

static Status choose_columns(Reader *reader, const char *text, const char *first, Header *header,
                             Log *log) {
    const int width = reader->width = reader->cells.count;
    const char *line = find_header(reader, text, first, header, log);
    if (line)
        split_header(reader, line, header);
    const bool headed = line && header->named == AXES;
    reader->headings = headed ? header->count : 0;
    reader->has_index = width == (headed ? header->count : AXES) + 1;
    if (!headed && !reader->has_index && width != AXES && !line)
        return no_three_columns(reader);
    const int passed = line && reader->has_index && header->count == width;
    int *column = reader->column;
    column[X] = X, column[Y] = Y, column[Z] = Z;
    if (line)
        TRY(headings_choose_columns((Headings){header->count - passed, header->text + passed},
                                    reader->name, log, column));
    for (int axis = 0; axis < AXES; axis++)
        column[axis] += reader->has_index;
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
        TRY(decimals_weigh(&reader->decimals, axis, &cell, &reader->cells, reader->line));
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

/* A spreadsheet's sums under the columns. A particle with a name is none. */
static bool is_total(const Cells *cells) {
    const Content first = cells_read(cells, 0);
    return text_lists("total totals sum mean average", first.text, strcspn(first.text, ":")) ||
           names_match(first.text, "grand total");
}

static Status read_rows(Reader *reader, const char *first, PositionTable *table) {
    const int64_t lines = lines_from(first);
    table->xyz = allocate_large(lines * AXES, sizeof *table->xyz);
    TRY(allocated(table->xyz, lines * AXES * (int64_t)sizeof *table->xyz));
    Status stray = SUCCESS; /* a line of words: a footer, unless more rows follow */
    for (const char *line = first; line; line = line_after(line), reader->line++) {
        cells_split(line, reader->separator, &reader->cells);
        if (is_comment_or_empty(&reader->cells))
            continue;
        const bool total = table->rows > 0 && is_total(&reader->cells);
        const Status status =
            total ? REFUSE(reader, "%s stands among the rows; start the line with # to skip it",
                           "a total")
                  : read_row(reader, table);
        if (total || (failed(status) && cells_count(&reader->cells, CELL_NUMBER) == 0 &&
                      is_text(&reader->cells))) {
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
    if (reader->cells.count == 0)
        return REFUSE(reader, "%s is not a finite number", "x");
    const bool like_headings = has_numbers_as_headings(&reader->cells, 0) && strchr(first, '.');
    Header *header = allocate(1, sizeof *header);
    const Status status = choose_columns(reader, text, first, header, log);
    free(header);
    TRY(status);
    if (like_headings && !reader->headings)
        log_warning(log,
                    "%s:%" PRId64 ": 0, 1, 2 is read as a position; if those are headings, make "
                    "them x, y, z",
                    reader->name, reader->line);
    TRY(read_rows(reader, first, table));
    return decimals_judge(&reader->decimals, log);
}

Status position_table_parse(const char *name, char *text, Log *log, PositionTable *table) {
    *table = (PositionTable){0};
    text_simplify(text);
    Reader *reader = allocate(1, sizeof *reader);
    reader->name = reader->decimals.name = name;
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
