#include "advice/disk.h"

#include <sys/statvfs.h>

#include "advice/resources.h"
#include "io/checkpoint.h"

/* A new checkpoint is whole before the oldest goes. */
enum { CHECKPOINTS_AT_ONCE = 3 };

enum { SERIES = NUMBERED_OUTPUTS, CHECKPOINTS, USES };

typedef struct {
    DiskUse use[USES];
    double bytes;
} Need;

/* Steps that the CFL number will add are unknown. */
static double series_rows(const Case *settings) {
    const double every = settings->output.series_every;
    return every == 0 ? 0 : output_count(settings, fmax(every, settings->time.dt));
}

static Need need_of(const Case *settings) {
    const int checkpoints = settings->output.checkpoint_minutes > 0 ? CHECKPOINTS_AT_ONCE : 0;
    Need need = {
        .use[SERIES] = {"series rows", series_rows(settings), (double)series_row_bytes(settings)},
        .use[CHECKPOINTS] = {"checkpoints", checkpoints, checkpoint_file_bytes(settings)}};
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        need.use[output] = outputs_disk_use(settings, (NumberedOutput)output);
    for (int i = 0; i < USES; i++)
        need.bytes += need.use[i].count * need.use[i].bytes_each;
    return need;
}

void disk_print_need(const Case *settings, Log *log) {
    const Need need = need_of(settings);
    log_note(log, "disk: %s at the peak", size_of(need.bytes).text);
    for (const DiskUse *use = need.use; use < need.use + USES; use++)
        if (use->count > 0)
            log_note(log, "  %s: %.0f of %s", use->name, use->count, size_of(use->bytes_each).text);
    if (settings->output.series_every == EVERY_STEP && !step_is_fixed(&settings->time))
        log_note(log, "  and a series row of %s for each further step",
                 size_of(need.use[SERIES].bytes_each).text);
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
