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
    DiskUse use[NUMBERED_OUTPUTS + 2 * MAX_FOLLOWERS + 2];
    double bytes, kept; /* with the checkpoints, and without */
} Need;

/* How often an output with this interval, which is not EVERY_STEP, falls due in one stage of a run
 * from the time `start`. */
static double times_due(const Campaign *campaign, int stage, double every, double start) {
    const double end = campaign->stage->time.end, round_off = 1e-9;
    const double from = fmax(start, campaign->start[stage]),
                 to = campaign_next_start(campaign, stage);
    const bool is_first = stage == campaign_stage_before(campaign, start);
    if (every == 0 || to < start || (from >= end && !is_first))
        return 0;
    if (to < end)
        return is_first + floor(to / every + round_off) - floor(from / every + round_off);
    return is_first +
           fmax(end > from, ceil(end / every - round_off) - floor(from / every + round_off));
}

Status disk_check_files(const Campaign *campaign, double start) {
    const double end = campaign->stage->time.end;
    for (int k = campaign_stage_before(campaign, start); k <= campaign_stage_before(campaign, end);
         k++)
        for (int i = 0; follower_kind(i); i++)
            TRY(follower_kind(i)->plan(&campaign->stage[k]).lack);
    const FileKind *kind = NULL;
    for (int i = 0; (kind = file_kind(i)); i++) {
        double count = 0;
        for (int k = 0; k < campaign->count; k++) {
            const double every = numbered_interval(kind, &campaign->stage[k]);
            count += times_due(campaign, k, every, start);
            if (count > MOST_NUMBERED_FILES)
                return failure(
                    EXIT_BAD_INPUT,
                    "output.%s = %g would write %.0f files from t = %g to t = %g, and the "
                    "limit is %d files of a kind; raise it, or end sooner",
                    kind->key, every, count, start, fmin(end, campaign_next_start(campaign, k)),
                    MOST_NUMBERED_FILES);
        }
    }
    return SUCCESS;
}

/* Steps that the CFL number will add are unknown. */
static DiskUse use_of_table(const Campaign *campaign, int stage, TablePlan table) {
    const double every = fmax(table.every, campaign->stage[stage].time.dt);
    return (DiskUse){table.name, table.every == 0 ? 0 : times_due(campaign, stage, every, 0),
                     (double)table.entry_bytes};
}

static TablePlan series_plan(const Case *settings) {
    return (TablePlan){"series rows", settings->output.series_every, series_row_bytes(settings)};
}

/* The checkpoints come last. */
static Need need_of(const Campaign *campaign, int stage) {
    const Case *settings = &campaign->stage[stage];
    const int checkpoints = settings->output.checkpoint_minutes > 0 ? CHECKPOINTS_AT_ONCE : 0;
    Need need = {0};
    for (const FileKind *kind; (kind = file_kind(need.uses)); need.uses++)
        need.use[need.uses] =
            (DiskUse){kind->name, times_due(campaign, stage, numbered_interval(kind, settings), 0),
                      (double)kind->file_bytes(settings)};
    need.use[need.uses++] = use_of_table(campaign, stage, series_plan(settings));
    for (int i = 0; follower_kind(i); i++)
        need.use[need.uses++] =
            use_of_table(campaign, stage, follower_kind(i)->plan(settings).table);
    for (int i = 0; i < need.uses; i++)
        need.kept += need.use[i].count * need.use[i].bytes_each;
    need.use[need.uses++] = (DiskUse){"checkpoints", checkpoints, checkpoint_bytes(settings)};
    need.bytes = need.kept + checkpoints * checkpoint_bytes(settings);
    return need;
}

void disk_print_need(const Campaign *campaign, int stage, Log *log) {
    const Case *settings = &campaign->stage[stage];
    const Need need = need_of(campaign, stage);
    log_note(log, "disk: %s %s", size_of(need.bytes).text,
             campaign->count > 1 ? "for this stage" : "at the peak");
    for (const DiskUse *use = need.use; use < need.use + need.uses; use++)
        if (use->count > 0)
            log_note(log, "  %s: %.0f of %s", use->name, use->count, size_of(use->bytes_each).text);
    if (settings->output.series_every == EVERY_STEP && !step_is_fixed(&settings->time))
        log_note(log, "  and a series row of %s for each further step",
                 size_of((double)series_row_bytes(settings)).text);
    for (int i = 0; follower_kind(i) && !step_is_fixed(&settings->time); i++) {
        const TablePlan table = follower_kind(i)->plan(settings).table;
        if (table.every == EVERY_STEP)
            log_note(log, "  and %s of %s for each further step", table.name,
                     size_of((double)table.entry_bytes).text);
    }
}

double disk_peak_bytes(const Campaign *campaign) {
    double peak = 0, kept = 0;
    for (int k = 0; k <= campaign_stage_before(campaign, campaign->stage->time.end); k++) {
        const Need need = need_of(campaign, k);
        peak = fmax(peak, kept + need.bytes);
        kept += need.kept;
    }
    return peak;
}

void disk_warn_if_short(const Campaign *campaign, Log *log) {
    const char *folder = campaign->stage->output.directory;
    struct statvfs system;
    if (statvfs(folder, &system) != 0 || system.f_blocks == 0)
        return;
    const double needed = disk_peak_bytes(campaign);
    const double available = (double)system.f_bavail * (double)system.f_frsize;
    if (needed > available)
        log_warning(log, "the whole run needs %s of disk space, and %s has %s free",
                    size_of(needed).text, folder, size_of(available).text);
}
