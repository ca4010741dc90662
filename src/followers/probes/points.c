#include "followers/probes/points.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "io/files.h"
#include "io/input/positions.h"

static Status read_all(const Positions *positions, const char *path, double **xyz) {
    if (positions->count > MOST_PROBES)
        return failure(EXIT_BAD_INPUT,
                       "%s has %" PRId64 " points, and output.probes takes up to %d; for more, "
                       "write slices or snapshots",
                       path, positions->count, MOST_PROBES);
    *xyz = allocate(AXES * positions->count, sizeof **xyz);
    TRY(positions_read(positions, (Range){0, positions->count}, *xyz));
    for (int64_t i = 0; i < AXES * positions->count; i++)
        if (!isfinite((*xyz)[i]))
            return failure(EXIT_BAD_INPUT,
                           "%s: probe %" PRId64 " (counted from 0) is at %c = %g, which is not a "
                           "finite number",
                           path, i / AXES, "xyz"[i % AXES], (*xyz)[i]);
    return SUCCESS;
}

Status probe_points_read(const Case *settings, const char *path, Log *log, int64_t *count,
                         double **xyz) {
    Positions positions;
    *xyz = NULL;
    Status status = positions_open(&positions, path, settings->run.transfer_limit, log);
    *count = positions.count;
    if (!failed(status))
        status = read_all(&positions, path, xyz);
    positions_close(&positions);
    if (failed(status))
        status.code = EXIT_BAD_INPUT;
    return status;
}

static bool is_input(const Case *settings, const char *path) {
    struct stat input, other;
    return stat(settings->output.probes, &input) == 0 && stat(path, &other) == 0 &&
           input.st_dev == other.st_dev && input.st_ino == other.st_ino;
}

static Status check_same(const Case *settings, const char *path, int64_t count, const double *xyz) {
    int64_t count_before = 0;
    double *before = NULL;
    Status status = probe_points_read(settings, path, NULL, &count_before, &before);
    bool same = !failed(status) && before && count == count_before;
    for (int64_t i = 0; same && i < AXES * count; i++)
        same = before[i] == xyz[i];
    free(before);
    if (failed(status) || same)
        return status;
    return failure(EXIT_BAD_INPUT,
                   "the points of output.probes, in %s, are not those of the earlier rows, in %s; "
                   "restore them, or move probes.csv away to begin a new one",
                   settings->output.probes, path);
}

Status probe_points_record(const Case *settings, const char *path, int64_t count, const double *xyz,
                           bool has_values) {
    enum { LINE_SIZE = 96 };
    if (is_input(settings, path))
        return SUCCESS;
    if (has_values && path_exists(path))
        return check_same(settings, path, count, xyz);
    char *text = allocate(count + 1, LINE_SIZE);
    char *end = stpcpy(text, "x,y,z\n");
    for (int64_t i = 0; i < count; i++, xyz += AXES)
        end += snprintf(end, LINE_SIZE, "%.17g,%.17g,%.17g\n", xyz[X], xyz[Y], xyz[Z]);
    const Status status = file_replace(path, text);
    free(text);
    return status;
}

Status probe_points_forget(const Case *settings, const char *path) {
    return is_input(settings, path) ? SUCCESS : file_remove(path);
}
