#include "followers/probes/table.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/csv.h"

#define HEADER_START "time,probe,u,v,w"

enum {
    CELL_SIZE = 32,
    LINE_SIZE = (2 + MAX_COMPONENTS) * CELL_SIZE,
    DIGITS = sizeof(real) == sizeof(double) ? DBL_DECIMAL_DIG : FLT_DECIMAL_DIG
};

int64_t probe_row_bytes(int components) {
    return DBL_DECIMAL_DIG + 8 + components * (DIGITS + 4);
}

/* The text from `offset` on, as far as two lines can reach. Returns an errno value, or 0. */
static int read_text(int descriptor, int64_t offset, char text[2 * LINE_SIZE]) {
    memset(text, 0, 2 * (size_t)LINE_SIZE);
    return pread(descriptor, text, 2 * LINE_SIZE - 1, offset) < 0 ? errno : 0;
}

/* An editor may have added a byte-order mark. */
static bool begins_with(const char *text, const char *start) {
    return strncmp(text + strspn(text, "\xEF\xBB\xBF"), start, strlen(start)) == 0;
}

bool probe_table_exists(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    char text[2 * LINE_SIZE];
    const bool ours =
        descriptor >= 0 && read_text(descriptor, 0, text) == 0 && begins_with(text, HEADER_START);
    if (descriptor >= 0)
        close(descriptor);
    return ours;
}

/* Times rise through the file, which may be very long, so this bisects. Only the rows after the
 * last checkpoint can have been damaged by a crash, and what cannot be read counts as later. */
static Status find_end(ProbeTable *table, int64_t size, double time) {
    int64_t kept = table->bytes - 1, dropped = size;
    while (dropped - kept > 1) {
        const int64_t middle = (kept + dropped) / 2;
        char text[2 * LINE_SIZE], *after = NULL;
        const int error = read_text(table->descriptor, middle - 1, text);
        if (error)
            return file_failure("read", table->path.text, error);
        const char *start = strchr(text, '\n'), *end = start ? strchr(start + 1, '\n') : NULL;
        const double found = end ? strtod(start + 1, &after) : NAN;
        if (after && found <= time && *after == ',') {
            kept = middle;
            table->bytes = middle + (end - text);
            table->last_time = found;
        } else {
            dropped = middle;
        }
    }
    return SUCCESS;
}

static Status cut_to_whole_samples(const ProbeTable *table) {
    if (ftruncate(table->descriptor, table->bytes) != 0)
        return file_failure("write", table->path.text, errno);
    return SUCCESS;
}

static Status append(ProbeTable *table, const char *text, int64_t bytes) {
    const int error = file_write_at(table->descriptor, text, bytes, table->bytes);
    if (!error) {
        table->bytes += bytes;
        return SUCCESS;
    }
    TRY(cut_to_whole_samples(table));
    return file_failure("write", table->path.text, error);
}

/* Opens the file, and reads its beginning. */
static Status begin(ProbeTable *table, const char *path, int64_t probes, int64_t *size,
                    char found[2 * LINE_SIZE]) {
    *table = (ProbeTable){path_of("%s", path), .last_time = -INFINITY,
                          .text = allocate(probes, LINE_SIZE)};
    table->descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    *size = table->descriptor < 0 ? -1 : lseek(table->descriptor, 0, SEEK_END);
    const int error = *size < 0 ? errno : read_text(table->descriptor, 0, found);
    return error ? file_failure("write", path, error) : SUCCESS;
}

static Status cut_after(ProbeTable *table, int64_t size, const char *found, double time) {
    table->bytes = min_int(size, (int64_t)strcspn(found, "\n") + 1);
    TRY(find_end(table, size, time));
    return cut_to_whole_samples(table);
}

/* Matches the columns of `header`, a line without its end, to the components, and adds those that
 * it lacks. Returns how many those are, or -1 if there is no room. */
static int complete_header(ProbeTable *table, const Model *model, char header[2 * LINE_SIZE]) {
    bool has[MAX_COMPONENTS] = {0};
    for (const char *name = strchr(header, ',') + 1; (name = strchr(name, ','));) {
        const size_t length = strcspn(++name, ",");
        if (table->columns == MAX_COMPONENTS || length >= CELL_SIZE)
            return -1;
        int c = model->components - 1;
        while (c >= 0 && (strlen(model->component[c].name) != length ||
                          strncmp(model->component[c].name, name, length) != 0))
            c--;
        table->component[table->columns++] = c;
        if (c >= 0)
            has[c] = true;
    }
    const int had = table->columns;
    for (int c = 0; c < model->components; c++) {
        if (has[c])
            continue;
        if (table->columns == MAX_COMPONENTS)
            return -1;
        table->component[table->columns++] = c;
        snprintf(strchr(header, '\0'), CELL_SIZE, ",%s", model->component[c].name);
    }
    return table->columns - had;
}

static Status widen(ProbeTable *table, const char *header, int added) {
    TRY(csv_widen(table->path.text, header, added, &table->bytes));
    close(table->descriptor);
    table->descriptor = open(table->path.text, O_RDWR | O_CLOEXEC);
    return table->descriptor < 0 ? file_failure("write", table->path.text, errno) : SUCCESS;
}

Status probe_table_open(ProbeTable *table, const char *path, const Model *model, int64_t probes,
                        double time) {
    char found[2 * LINE_SIZE] = "", header[2 * LINE_SIZE] = HEADER_START;
    int64_t size = 0;
    TRY(begin(table, path, probes, &size, found));
    const bool ours = size == 0 || begins_with(found, HEADER_START);
    if (ours && size > 0)
        snprintf(header, LINE_SIZE, "%.*s", (int)strcspn(found, "\r\n"), found);
    const int added = ours ? complete_header(table, model, header) : -1;
    if (added < 0)
        return failure(EXIT_BAD_INPUT,
                       "the probes would replace %s, which is not a table that they wrote; move it "
                       "away, or set another output.directory",
                       path);
    const Path line = path_of("%s\n", header);
    if (size == 0)
        return append(table, line.text, (int64_t)strlen(line.text));
    TRY(cut_after(table, size, found, time));
    return added > 0 ? widen(table, line.text, added) : SUCCESS;
}

Status probe_table_cut(const char *path, double time) {
    ProbeTable table;
    char found[2 * LINE_SIZE] = "";
    int64_t size = 0;
    Status status = begin(&table, path, 0, &size, found);
    if (!failed(status))
        status = cut_after(&table, size, found, time);
    probe_table_close(&table);
    return status;
}

void probe_table_close(ProbeTable *table) {
    if (table->text && table->descriptor >= 0)
        close(table->descriptor);
    free(table->text);
    *table = (ProbeTable){0};
}

Status probe_table_append(ProbeTable *table, double time, int64_t probes, int components,
                          const double *values) {
    char when[CELL_SIZE], *end = table->text;
    snprintf(when, sizeof when, "%.17g", time);
    for (int64_t probe = 0; probe < probes; probe++) {
        end += snprintf(end, 2 * (size_t)CELL_SIZE, "%s,%" PRId64, when, probe);
        for (const int *c = table->component; c < table->component + table->columns; c++)
            end += snprintf(end, CELL_SIZE, ",%.*g", DIGITS,
                            *c < 0 ? NAN : values[probe * components + *c]);
        *end++ = '\n';
    }
    return append(table, table->text, end - table->text);
}

Status probe_table_sync(const ProbeTable *table) {
    const int error = table->text ? file_sync(table->descriptor) : 0;
    return error ? file_failure("write", table->path.text, error) : SUCCESS;
}
