#include "io/input/table_layout.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "case/text.h"

enum { MOST_SAMPLED_LINES = 10000, HEADER_LINES = 3, FEWEST_FOR_A_TREND = 3, DEFAULT_COLUMN = 2 };

static const char index_names[] = "i id idx index no row unnamed";

/* The start of the table, while the layout is worked out. */
typedef struct {
    TableLayout *layout;
    const TableRequest *request;
    int rows, cell_count; /* the latter of the longest row */
    const char *row[SAMPLED_ROWS];
    const char *above[HEADER_LINES]; /* the lines over the first row, the nearest first */
    Cells header, scratch;
} Sample;

void table_split_row(const TableLayout *layout, const char *line, Cells *cells) {
    cells_split(line, layout->separator, cells);
    if (layout->separator == ' ')
        cells_align(cells, &layout->full);
}

/* The separator */

typedef struct {
    char separator;
    int64_t numbers;
    int width;
    const char *widest_line;
} Fit;

static const char *end_of_sample(const char *text) {
    const char *line = text;
    for (int lines = 0, rows = 0; line && rows < SAMPLED_ROWS && lines < MOST_SAMPLED_LINES;
         line = line_after(line)) {
        const char first = line[strspn(line, " \t\"+-.")];
        rows += isdigit((unsigned char)first) != 0;
        lines += first != '\n' && !strchr("#%!", first);
    }
    return line;
}

static Fit fit_of(char separator, const char *text, const char *end, Cells *cells) {
    Fit fit = {.separator = separator, .widest_line = ""};
    for (const char *line = text; line != end; line = line_after(line)) {
        cells_split(line, separator, cells);
        const Content first = cells_read(cells, 0);
        /* A leading tab may mark an empty cell, which a split at blanks would pass over. */
        if (first.kind != CELL_NUMBER && (separator != '\t' || first.text[0]))
            continue;
        const int width = cells->count - cells_count(cells, CELL_WORDS);
        fit.numbers += cells_count(cells, CELL_NUMBER);
        if (width > fit.width) {
            fit.width = width;
            fit.widest_line = line;
        }
    }
    return fit;
}

/* The separator is the one that gives the most numbers, in the fewest columns. That tells a decimal
 * comma from a separating one, and tabs that pad from tabs that mark an empty cell. */
static void find_separator(const char *text, const char *end, TableLayout *layout) {
    Fit best = {.numbers = -1};
    for (const char *separator = TABLE_SEPARATORS; *separator; separator++) {
        const Fit fit = fit_of(*separator, text, end, &layout->full);
        if (fit.numbers > best.numbers || (fit.numbers == best.numbers && fit.width < best.width))
            best = fit;
    }
    layout->separator = best.separator;
    layout->width = best.width;
    cells_split(best.widest_line, best.separator, &layout->full);
}

/* The rows */

static void collect_rows(const char *text, const char *end, Sample *sample) {
    TableLayout *layout = sample->layout;
    Cells *cells = &sample->scratch;
    layout->narrowest = MAX_CELLS;
    for (const char *line = text; line != end && sample->rows < SAMPLED_ROWS;
         line = line_after(line)) {
        table_split_row(layout, line, cells);
        if (cells_read(cells, 0).kind == CELL_NUMBER && cells_count(cells, CELL_NUMBER) > 1) {
            sample->row[sample->rows++] = line;
            sample->cell_count = (int)max_int(sample->cell_count, cells->count);
            layout->narrowest = (int)min_int(layout->narrowest, cells->count);
        } else if (sample->rows == 0 && line[strspn(line, TABLE_SEPARATORS "#%!-=")] != '\n') {
            memmove(sample->above + 1, sample->above, sizeof sample->above - sizeof *sample->above);
            sample->above[0] = line;
        }
    }
}

static Content sampled(Sample *sample, int row, int64_t column) {
    table_split_row(sample->layout, sample->row[row], &sample->scratch);
    return cells_read(&sample->scratch, column - 1);
}

/* What holds for all the sampled numbers of a column. */
typedef struct {
    bool whole, rising, constant, counts_rows;
} Trend;

static Trend trend_of(Sample *sample, int64_t column) {
    Trend trend = {true, true, true, true};
    double previous = 0;
    for (int row = 0; row < sample->rows; row++) {
        const Content cell = sampled(sample, row, column);
        if (cell.kind != CELL_NUMBER)
            return (Trend){0};
        trend.whole &= !cell.decimal_mark && cell.number == floor(cell.number);
        trend.rising &= row == 0 || cell.number > previous;
        trend.constant &= row == 0 || cell.number == previous;
        trend.counts_rows &= cell.number == previous + 1 || (row == 0 && cell.number == 0);
        previous = cell.number;
    }
    trend.counts_rows &= trend.whole;
    return trend;
}

/* The mark of most numbers, so that an error blames the odd one out. */
static char usual_decimal_mark(Sample *sample) {
    const int64_t columns[] = {sample->layout->x_column, sample->layout->y_column};
    int points_less_commas = 0;
    for (int row = 0; row < sample->rows; row++)
        for (int i = 0; i < LENGTH_OF(columns); i++) {
            const Content cell = sampled(sample, row, columns[i]);
            if (cell.kind == CELL_NUMBER && !cell_may_group_thousands(&cell))
                points_less_commas += (cell.decimal_mark == '.') - (cell.decimal_mark == ',');
        }
    if (points_less_commas == 0)
        return '\0';
    return points_less_commas > 0 ? '.' : ',';
}

/* The header */

/* Whether the first word of `heading` is among `names`: "k (1/cm)" and "k_x" are headed k. */
static bool begins_with_name(const char *heading, const char *names) {
    heading += strspn(heading, "$\\'");
    size_t length = 0;
    while (isalpha((unsigned char)heading[length]) || (unsigned char)heading[length] >= 0x80)
        length++;
    return text_lists(names, heading, length);
}

static Content heading(const Sample *sample, int64_t column) {
    return cells_read(&sample->header, column - 1);
}

/* The first column that is headed by one of `names`, or 0. */
static int64_t column_headed(const Sample *sample, const char *names) {
    for (int64_t column = 1; column <= sample->header.count; column++)
        if (begins_with_name(heading(sample, column).text, names))
            return column;
    return 0;
}

static bool is_headed_as_index(const Sample *sample) {
    const Content first = heading(sample, 1);
    return sample->header.count > 0 &&
           (!first.text[0] || begins_with_name(first.text, index_names));
}

/* Between blanks, the units in "k [1/cm]" look like a heading of their own. */
static void drop_units(Cells *header) {
    int kept = 0;
    for (int i = 0; i < header->count; i++)
        if (!strchr("([", header->line[header->cell[i].start]))
            header->cell[kept++] = header->cell[i];
    header->count = kept;
}

/* R's write.table() and pandas' to_string() give the index no heading, not even an empty one. */
static bool lacks_heading_of_index(Sample *sample) {
    return sample->header.count == sample->cell_count - 1 && sample->header.count > 1 &&
           column_headed(sample, sample->request->x_names) == 1 &&
           trend_of(sample, 1).counts_rows && trend_of(sample, 2).rising;
}

/* Numbers are the values of a row that lacks its x, unless they are the 0, 1, 2, ... with which
 * pandas heads unnamed columns. */
static bool is_row_without_x(const Cells *cells) {
    bool count_columns = true;
    for (int i = 1; i < cells->count; i++) {
        const Content cell = cells_read(cells, i);
        if (cell.kind == CELL_WORDS || cell.kind == CELL_BAD_NUMBER)
            return false;
        count_columns &= cell.kind == CELL_NUMBER && !cell.decimal_mark && cell.number == i - 1;
    }
    return cells_read(cells, 0).kind == CELL_MISSING && !count_columns;
}

/* Whether `line`, which may be a comment, has a heading for each column. */
static bool split_header(Sample *sample, const char *line) {
    Cells *header = &sample->header;
    const char separator = sample->layout->separator;
    cells_split(line + strspn(line, "#%! "), separator, header);
    if (is_row_without_x(header))
        return false;
    if (separator == ' ')
        drop_units(header);
    if (lacks_heading_of_index(sample)) {
        memmove(header->cell + 1, header->cell, (size_t)header->count++ * sizeof *header->cell);
        header->cell[0] = (Cell){0, 0};
    }
    if (column_headed(sample, "against of over versus vs"))
        return false; /* a title, such as "E against k" */
    return separator == ' ' ? header->count == sample->cell_count : header->count > 1;
}

/* The nearest line that names x, since a row of units may lie under it; else the nearest. */
static void find_header(Sample *sample) {
    for (int must_name_x = 1; must_name_x >= 0; must_name_x--)
        for (int i = 0; i < HEADER_LINES && sample->above[i]; i++)
            if (split_header(sample, sample->above[i]) &&
                (must_name_x ? column_headed(sample, sample->request->x_names) > 0 : i == 0)) {
                if (must_name_x || is_headed_as_index(sample))
                    sample->layout->header = sample->above[i];
                sample->layout->named = must_name_x ? sample->header.count : 0;
                return;
            }
    sample->header.count = 0;
}

/* The columns */

/* Where y is if x is in column `x`, or 0 if no column is left for it. */
static int64_t y_column_beside(const Sample *sample, int64_t x) {
    const int64_t asked = sample->request->column;
    if (asked != x && (asked > x || asked != DEFAULT_COLUMN))
        return asked;
    const int64_t headed = column_headed(sample, sample->request->y_names);
    if (headed)
        return headed;
    return x < sample->cell_count ? x + 1 : 0;
}

/* The column that the header gives to x. It leaves x in column 1 where that may be meant. */
static int64_t x_column_by_header(Sample *sample) {
    const int64_t headed = column_headed(sample, sample->request->x_names);
    const Trend first = trend_of(sample, 1);
    if (!headed)
        return is_headed_as_index(sample) && first.whole && trend_of(sample, 2).rising ? 2 : 1;
    const int64_t y = column_headed(sample, sample->request->y_names);
    const int64_t asked = sample->request->column;
    const bool first_is_no_x =
        first.whole || first.constant || is_headed_as_index(sample) || y == 1;
    return first_is_no_x || asked == headed || (y && asked < headed) ? headed : 1;
}

static void warn_of_columns(const char *name, Sample *sample) {
    const TableRequest *request = sample->request;
    const TableLayout *layout = sample->layout;
    const int64_t x = column_headed(sample, request->x_names);
    const int64_t y = column_headed(sample, request->y_names);
    const bool may_be_index =
        !x && layout->x_column == 1 && sample->cell_count > 2 &&
        sample->rows >= FEWEST_FOR_A_TREND && trend_of(sample, 1).counts_rows &&
        (trend_of(sample, 2).rising || (is_headed_as_index(sample) && y != 2));
    const int x_length = (int)strcspn(request->x_names, " ");
    if (may_be_index)
        log_warning(request->log,
                    "%s: column 1 is taken as %.*s, but only counts the rows, like an index; if "
                    "it is one, remove it, or head the right column \"%.*s\"",
                    name, x_length, request->x_names, x_length, request->x_names);
    if (x && x != layout->x_column)
        log_warning(request->log,
                    "%s: column 1 is taken as %.*s, though column %" PRId64
                    " is headed \"%s\"; move that column first if it is the one",
                    name, x_length, request->x_names, x, heading(sample, x).text);
    if (y && y != layout->x_column && layout->y_column == DEFAULT_COLUMN &&
        !begins_with_name(heading(sample, DEFAULT_COLUMN).text, request->y_names))
        log_warning(request->log,
                    "%s: column 2, headed \"%s\", is read, though column %" PRId64
                    " is headed \"%s\"; %s chooses",
                    name, heading(sample, DEFAULT_COLUMN).text, y, heading(sample, y).text,
                    request->column_option);
}

static void choose_columns(Sample *sample) {
    const int64_t x = x_column_by_header(sample), y = y_column_beside(sample, x);
    sample->layout->x_column = y ? x : 1;
    sample->layout->y_column = y ? y : sample->request->column;
}

TableLayout *table_layout(const char *name, const char *text, const TableRequest *request) {
    TableLayout *layout = allocate(1, sizeof *layout);
    Sample *sample = allocate(1, sizeof *sample);
    sample->layout = layout;
    sample->request = request;
    const char *end = end_of_sample(text);
    find_separator(text, end, layout);
    collect_rows(text, end, sample);
    find_header(sample);
    choose_columns(sample);
    warn_of_columns(name, sample);
    layout->decimal_mark = usual_decimal_mark(sample);
    free(sample);
    return layout;
}
