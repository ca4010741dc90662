#include "io/outputs.h"

#include "io/slice_file.h"
#include "io/snapshot.h"
#include "io/statistics_file.h"

static const struct {
    FileKind files;
    Status (*write)(const char *path, Flow *flow, const Clock *clock);
    int64_t (*memory_bytes)(const Case *settings, const Slab *slab);
} kinds[NUMBERED_OUTPUTS] = {
    [SNAPSHOTS] = {{"snapshots", EVERY(snapshot_every), snapshot_file_bytes, xdmf_add},
                   snapshot_write,
                   snapshot_bytes},
    [STATISTICS] = {{"statistics", EVERY(statistics_every), statistics_file_bytes, NULL},
                    statistics_file_write,
                    statistics_bytes},
    [SLICES] = {{"slices", EVERY(slice_every), slice_file_bytes, NULL},
                slice_file_write,
                slice_bytes},
};

const FileKind *output_kind(NumberedOutput output) {
    return &kinds[output].files;
}

static Status open_on_first_rank(Outputs *outputs, const Campaign *campaign, int64_t step) {
    const Case *settings = outputs->settings;
    const char *folder = settings->output.directory;
    const Path series = path_of("%s/" SERIES_NAME, folder);
    if (settings->output.series_every != 0 || path_exists(series.text))
        TRY(series_open(&outputs->series, series.text, campaign, step, outputs->counts.rows,
                        outputs->team->log));
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        TRY(numbered_open(&kinds[output].files, settings, outputs->counts.files[output],
                          &outputs->xdmf[output]));
    return SUCCESS;
}

void output_records(Records records, OutputCounts *counts) {
    record_integer(records, "series_rows", &counts->rows);
    record_integer(records, "snapshots", &counts->files[SNAPSHOTS]);
    record_integer(records, "statistics", &counts->files[STATISTICS]);
    record_integer(records, "slices", &counts->files[SLICES]);
}

Status outputs_open(Outputs *outputs, const Flow *flow, const Campaign *campaign,
                    OutputCounts counts, int64_t step) {
    const Team *team = &flow->slab.team;
    *outputs = (Outputs){&flow->settings, team, counts, .series.descriptor = -1};
    return ON_FIRST_OF(team, open_on_first_rank(outputs, campaign, step));
}

static Census *take_census(Outputs *outputs) {
    Census *census = outputs->census;
    outputs->census = NULL;
    return census;
}

void outputs_close(Outputs *outputs) {
    if (!outputs->settings)
        return;
    census_destroy(take_census(outputs));
    series_close(&outputs->series);
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        xdmf_free(&outputs->xdmf[output]);
}

static Status write_row(Outputs *outputs, const Flow *flow, const Clock *clock) {
    outputs->counts.rows++;
    return ON_FIRST_OF(outputs->team, series_append(&outputs->series, flow, clock));
}

static Status write_numbered(Outputs *outputs, int output, Flow *flow, const Clock *clock) {
    const FileKind *files = &kinds[output].files;
    const int64_t number = outputs->counts.files[output]++;
    const Path path = numbered_path(files, outputs->settings, number);
    if (output == STATISTICS && outputs->census)
        TRY(statistics_file_complete(path.text, flow, clock, take_census(outputs)));
    else
        TRY(kinds[output].write(path.text, flow, clock));
    return ON_FIRST_OF(outputs->team,
                       numbered_list(files, outputs->settings, number, &outputs->xdmf[output]));
}

Status outputs_take_step(Outputs *outputs, Stepper *stepper, Flow *flow, Clock *clock) {
    Clock after = *clock;
    clock_tick(&after);
    census_destroy(take_census(outputs));
    if (!clock_due(&after, outputs->settings->output.statistics_every))
        return stepper_advance(stepper, flow, clock);
    return statistics_begin_in_step(stepper, flow, clock, &outputs->census);
}

static bool is_due(const Clock *clock, double every, bool is_first) {
    return is_first ? every != 0 : clock_due(clock, every);
}

Status outputs_write_due(Outputs *outputs, Flow *flow, const Clock *clock, bool is_first) {
    const Case *settings = outputs->settings;
    if (is_due(clock, settings->output.series_every, is_first))
        TRY(write_row(outputs, flow, clock));
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        if (is_due(clock, numbered_interval(&kinds[output].files, settings), is_first))
            TRY(write_numbered(outputs, output, flow, clock));
    return SUCCESS;
}

Status outputs_sync(const Outputs *outputs) {
    return team_agree(outputs->team, series_sync(&outputs->series));
}

int64_t outputs_bytes(const Case *settings, const Slab *slab) {
    int64_t most = 0;
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        if (numbered_interval(&kinds[output].files, settings) != 0)
            most = max_int(most, kinds[output].memory_bytes(settings, slab));
    return most;
}
