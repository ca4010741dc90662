#include "io/series.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/csv.h"
#include "physics/equations.h"

enum { CELL_SIZE = 34, TYPICAL_CELL = 20 };

typedef struct {
    char text[MAX_COLUMNS * CELL_SIZE];
} Line;

Columns series_columns(const Flow *flow, const Clock *clock) {
    Columns columns = {0};
    columns_add(&columns, "", "step", (double)clock->step);
    columns_add(&columns, "", "time", clock->time);
    columns_add(&columns, "", "dt", clock->dt);
    for (int unknown = 0; unknown < flow->model.unknowns; unknown++)
        flow->model.unknown[unknown].report(flow, unknown, clock->dt, &columns);
    model_report_terms(&flow->model, &columns);
    columns_add(&columns, "", "step_error", clock->step_error);
    return columns;
}

Columns series_columns_of_case(const Case *settings) {
    return series_columns(&(Flow){.settings = *settings, .model = equations_of(settings)},
                          &(Clock){0});
}

int64_t series_row_bytes(const Case *settings) {
    return (int64_t)series_columns_of_case(settings).count * TYPICAL_CELL;
}

static const struct Column *find_column(const Columns *columns, const char *name) {
    for (int i = 0; i < columns->count; i++)
        if (strcmp(columns->column[i].name, name) == 0)
            return &columns->column[i];
    return NULL;
}

static void add_missing(Columns *header, const Case *settings) {
    const Columns columns = series_columns_of_case(settings);
    for (int i = 0; i < columns.count; i++)
        if (!find_column(header, columns.column[i].name) && header->count < MAX_COLUMNS)
            columns_add(header, "", columns.column[i].name, 0);
}

static Line header_line(const Columns *header) {
    Line line;
    char *end = line.text;
    for (int i = 0; i < header->count; i++)
        end += snprintf(end, CELL_SIZE, "%s,", header->column[i].name);
    end[-1] = '\n';
    return line;
}

static Line values_line(const Flow *flow, const Clock *clock, const Columns *header) {
    const Columns columns = series_columns(flow, clock);
    Line line;
    char *end = line.text;
    for (int i = 0; i < header->count; i++) {
        const struct Column *column = find_column(&columns, header->column[i].name);
        const double value = column ? column->value : NAN;
        end += snprintf(end, CELL_SIZE, "%.17g,", isnan(value) ? NAN : value); /* never "-nan" */
    }
    end[-1] = '\n';
    return line;
}

static Status cut_to_whole_lines(const Series *series) {
    if (ftruncate(series->descriptor, series->bytes) != 0)
        return file_failure("write", series->path.text, errno);
    return SUCCESS;
}

static Status append(Series *series, Line line) {
    const int64_t bytes = (int64_t)strlen(line.text);
    const int error = file_write_at(series->descriptor, line.text, bytes, series->bytes);
    if (!error) {
        series->bytes += bytes;
        return SUCCESS;
    }
    TRY(cut_to_whole_lines(series));
    return file_failure("write", series->path.text, error);
}

/* An editor may have added a byte-order mark or carriage returns. The file is ours if it begins
 * with the columns of the first stage, of which release 1.2.0 lacked the last, step_error. */
static bool read_header(char *line, const Case *first, Columns *header) {
    const Columns known = series_columns_of_case(first);
    line += strspn(line, "\xEF\xBB\xBF");
    line[strcspn(line, "\r\n")] = '\0';
    *header = (Columns){0};
    for (const char *name; (name = strsep(&line, ","));) {
        const int i = header->count;
        if (i == MAX_COLUMNS || strlen(name) >= sizeof header->column->name ||
            (i < known.count && strcmp(name, known.column[i].name) != 0))
            return false;
        columns_add(header, "", name, 0);
    }
    return header->count >= known.count - 1;
}

/* Counts the whole rows up to `step`, and sets series->bytes to their end. */
static Status find_end(Series *series, const Case *settings, int64_t step, int64_t *rows) {
    FILE *file = fopen(series->path.text, "r");
    if (!file)
        return errno == ENOENT ? SUCCESS : file_failure("read", series->path.text, errno);
    char *line = NULL;
    size_t capacity = 0;
    int64_t length = getline(&line, &capacity, file), position = length;
    const bool ours = length <= 0 || read_header(line, settings, &series->header);
    while (ours && (length = getline(&line, &capacity, file)) > 0) {
        position += length;
        if (line[length - 1] == '\n' && isdigit((unsigned char)line[0]) &&
            strtoll(line, NULL, 10) <= step) {
            series->bytes = position;
            ++*rows;
        }
    }
    const Status status = ferror(file) ? file_failure("read", series->path.text, EIO) : SUCCESS;
    free(line);
    fclose(file);
    if (ours)
        return status;
    return failure(EXIT_BAD_INPUT,
                   "%s no longer has the columns that the run wrote; move it away, and the run "
                   "goes on in a new one",
                   series->path.text);
}

Status series_open(Series *series, const char *path, const Campaign *campaign, int64_t step,
                   int64_t rows, Log *log) {
    *series = (Series){.path = path_of("%s", path), .descriptor = -1};
    int64_t found = 0;
    if (rows > 0)
        TRY(find_end(series, campaign->stage, step, &found));
    if (series->bytes == 0)
        series->header.count = 0;
    const int had = series->header.count;
    for (int k = 0; k < campaign->count && (had == 0 || campaign->count > 1); k++)
        add_missing(&series->header, &campaign->stage[k]);
    if (had > 0 && series->header.count > had)
        TRY(csv_widen(path, header_line(&series->header).text, series->header.count - had,
                      &series->bytes));
    if (found < rows)
        log_warning(log,
                    "%s has only %" PRId64 " of the %" PRId64 " rows that the run wrote before",
                    path, found, rows);
    series->descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (series->descriptor < 0)
        return file_failure("write", path, errno);
    TRY(cut_to_whole_lines(series));
    return series->bytes > 0 ? SUCCESS : append(series, header_line(&series->header));
}

Status series_append(Series *series, const Flow *flow, const Clock *clock) {
    return append(series, values_line(flow, clock, &series->header));
}

Status series_sync(const Series *series) {
    const int error = series->descriptor < 0 ? 0 : file_sync(series->descriptor);
    return error ? file_failure("write", series->path.text, error) : SUCCESS;
}

void series_close(Series *series) {
    if (series->descriptor >= 0)
        close(series->descriptor);
    series->descriptor = -1;
}
