#include "advice/disk.h"

#include <sys/statvfs.h>

#include "advice/resources.h"
#include "followers/followers.h"

/* A new checkpoint is whole before the oldest goes. */
enum { CHECKPOINTS_AT_ONCE = 3 };

typedef struct {
    const char *name;
    double count, bytes_each;
} DiskUse;

typedef struct {
    int uses;
    DiskUse use[NUMBERED_OUTPUTS + MAX_FOLLOWERS + 2];
    double bytes;
} Need;

/* How often an output with this interval, which is not EVERY_STEP, falls due from `start` on. */
static double times_due(const Case *settings, double every, double start) {
    const double span = settings->time.end - start, round_off = 1e-9;
    return every == 0 ? 0 : 1 + fmax(span > 0, ceil(span / every - round_off));
}

Status disk_check_files(const Case *settings, double start) {
    for (int i = 0; follower_kind(i); i++)
        TRY(follower_kind(i)->plan(settings).lack);
    const FileKind *kind = NULL;
    for (int i = 0; (kind = file_kind(i)); i++) {
        const double every = numbered_interval(kind, settings);
        const double count = times_due(settings, every, start);
        if (count > MOST_NUMBERED_FILES)
            return failure(
                EXIT_BAD_INPUT,
                "output.%s = %g would write %.0f files from t = %g to time.end = %g, and the "
                "limit is %d files of a kind; raise it, or end sooner",
                kind->key, every, count, start, settings->time.end, MOST_NUMBERED_FILES);
    }
    return SUCCESS;
}

/* Steps that the CFL number will add are unknown. */
static double series_rows(const Case *settings) {
    const double every = settings->output.series_every;
    return every == 0 ? 0 : times_due(settings, fmax(every, settings->time.dt), 0);
}

static Need need_of(const Case *settings) {
    const int checkpoints = settings->output.checkpoint_minutes > 0 ? CHECKPOINTS_AT_ONCE : 0;
    Need need = {0};
    for (const FileKind *kind; (kind = file_kind(need.uses)); need.uses++)
        need.use[need.uses] =
            (DiskUse){kind->name, times_due(settings, numbered_interval(kind, settings), 0),
                      (double)kind->file_bytes(settings)};
    need.use[need.uses++] =
        (DiskUse){"series rows", series_rows(settings), (double)series_row_bytes(settings)};
    need.use[need.uses++] = (DiskUse){"checkpoints", checkpoints, checkpoint_bytes(settings)};
    for (int i = 0; i < need.uses; i++)
        need.bytes += need.use[i].count * need.use[i].bytes_each;
    return need;
}

void disk_print_need(const Case *settings, Log *log) {
    const Need need = need_of(settings);
    log_note(log, "disk: %s at the peak", size_of(need.bytes).text);
    for (const DiskUse *use = need.use; use < need.use + need.uses; use++)
        if (use->count > 0)
            log_note(log, "  %s: %.0f of %s", use->name, use->count, size_of(use->bytes_each).text);
    if (settings->output.series_every == EVERY_STEP && !step_is_fixed(&settings->time))
        log_note(log, "  and a series row of %s for each further step",
                 size_of((double)series_row_bytes(settings)).text);
}

void disk_warn_if_short(const Case *settings, Log *log) {
    struct statvfs system;
    if (statvfs(settings->output.directory, &system) != 0 || system.f_blocks == 0)
        return;
    const double needed = need_of(settings).bytes;
    const double available = (double)system.f_bavail * (double)system.f_frsize;
    if (needed > available)
        log_warning(log, "the whole run needs %s of disk space, and %s has %s free",
                    size_of(needed).text, settings->output.directory, size_of(available).text);
}
