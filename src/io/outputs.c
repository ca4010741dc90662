#include "io/outputs.h"

#include <unistd.h>

#include "io/numbered.h"
#include "io/particle_file.h"
#include "io/slice_file.h"
#include "io/snapshot.h"
#include "io/statistics_file.h"

#define SERIES_NAME "series.csv"

static const struct Kind {
    const char *folder;
    size_t every; /* the place of its interval in an OutputCase */
    Status (*write)(const char *path, Flow *flow, const Clock *clock); /* of the flow */
    int64_t (*memory_bytes)(const Case *settings, const Slab *slab);
    int64_t (*file_bytes)(const Case *settings);
    Status (*add_to_xdmf)(Xdmf *xdmf, const Case *settings, const char *name); /* optional */
} kinds[NUMBERED_OUTPUTS] = {
    [SNAPSHOTS] = {"snapshots", offsetof(OutputCase, snapshot_every), snapshot_write,
                   snapshot_bytes, snapshot_file_bytes, xdmf_add},
    [STATISTICS] = {"statistics", offsetof(OutputCase, statistics_every), statistics_file_write,
                    statistics_bytes, statistics_file_bytes, NULL},
    [SLICES] = {"slices", offsetof(OutputCase, slice_every), slice_file_write, slice_bytes,
                slice_file_bytes, NULL},
    [PARTICLE_FILES] = {"particles", offsetof(OutputCase, particles_every), NULL,
                        particle_file_memory, particle_file_bytes, xdmf_add_particles},
};

static double interval(const Case *settings, int output) {
    return *(const double *)((const char *)&settings->output + kinds[output].every);
}

static Path folder_of(const char *folder, int output) {
    return path_of("%s/%s", folder, kinds[output].folder);
}

static Path xdmf_of(const char *folder, int output) {
    return path_of("%s/%s.xdmf", folder, kinds[output].folder);
}

static Status add_to_xdmf(Outputs *outputs, int output, int64_t number) {
    return kinds[output].add_to_xdmf(&outputs->xdmf[output], outputs->settings,
                                     numbered_path(kinds[output].folder, number).text);
}

static Status write_xdmf(Outputs *outputs, int output) {
    return xdmf_write(&outputs->xdmf[output],
                      xdmf_of(outputs->settings->output.directory, output).text);
}

/* Goes on after `count` files. One that the user has moved away is left out of the XDMF file. */
static Status open_numbered(Outputs *outputs, int output, int64_t count) {
    const Path folder = folder_of(outputs->settings->output.directory, output);
    if (kinds[output].add_to_xdmf) {
        for (int64_t number = 0; number < count; number++)
            (void)add_to_xdmf(outputs, output, number);
        TRY(write_xdmf(outputs, output));
    }
    TRY(numbered_remove_from(folder.text, count));
    return interval(outputs->settings, output) != 0 ? folder_create(folder.text) : SUCCESS;
}

static Status open_on_first_rank(Outputs *outputs, int64_t step) {
    const Case *settings = outputs->settings;
    const char *folder = settings->output.directory;
    const Path series = path_of("%s/" SERIES_NAME, folder);
    if (settings->output.series_every != 0 || path_exists(series.text))
        TRY(series_open(&outputs->series, series.text, settings, step, outputs->counts.rows,
                        outputs->team->log));
    for (int output = 0; output < PARTICLE_FILES; output++)
        TRY(open_numbered(outputs, output, outputs->counts.files[output]));
    return SUCCESS;
}

void output_records(Records records, OutputCounts *counts) {
    record_integer(records, "series_rows", &counts->rows);
    record_integer(records, "snapshots", &counts->files[SNAPSHOTS]);
    record_integer(records, "statistics", &counts->files[STATISTICS]);
    record_integer(records, "slices", &counts->files[SLICES]);
}

Status outputs_open(Outputs *outputs, const Flow *flow, OutputCounts counts, int64_t step) {
    const Team *team = &flow->slab.team;
    *outputs = (Outputs){&flow->settings, team, counts, .series.descriptor = -1};
    return team_agree(team, team->rank == 0 ? open_on_first_rank(outputs, step) : SUCCESS);
}

void outputs_close(Outputs *outputs) {
    if (!outputs->settings)
        return;
    series_close(&outputs->series);
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        xdmf_free(&outputs->xdmf[output]);
    particle_samples_free(&outputs->particle_samples);
}

static Status write_row(Outputs *outputs, const Flow *flow, const Clock *clock) {
    const bool writer = outputs->team->rank == 0;
    outputs->counts.rows++;
    return team_agree(outputs->team,
                      writer ? series_append(&outputs->series, flow, clock) : SUCCESS);
}

static Path path_of_file(const Outputs *outputs, int output, int64_t number) {
    return numbered_path(folder_of(outputs->settings->output.directory, output).text, number);
}

static Status list_in_xdmf(Outputs *outputs, int output, int64_t number) {
    if (outputs->team->rank != 0 || !kinds[output].add_to_xdmf)
        return SUCCESS;
    TRY(add_to_xdmf(outputs, output, number));
    return write_xdmf(outputs, output);
}

static Status write_numbered(Outputs *outputs, int output, Flow *flow, const Clock *clock) {
    const int64_t number = outputs->counts.files[output]++;
    TRY(kinds[output].write(path_of_file(outputs, output, number).text, flow, clock));
    return team_agree(outputs->team, list_in_xdmf(outputs, output, number));
}

static Status write_particles(Outputs *outputs, const Clock *clock, double time) {
    const int64_t number = outputs->particles->files++;
    TRY(particle_file_write(path_of_file(outputs, PARTICLE_FILES, number).text,
                            &outputs->particle_samples, outputs->particles, clock, time));
    return team_agree(outputs->team, list_in_xdmf(outputs, PARTICLE_FILES, number));
}

Status outputs_add_particles(Outputs *outputs, Particles *particles, const Clock *clock) {
    const Team *team = outputs->team;
    TRY(team_agree(team, team->rank == 0 ? open_numbered(outputs, PARTICLE_FILES, particles->files)
                                         : SUCCESS));
    if (!particles_exist(particles) || interval(outputs->settings, PARTICLE_FILES) == 0)
        return SUCCESS;
    outputs->particles = particles;
    return particles->files == 0 ? write_particles(outputs, clock, clock->time) : SUCCESS;
}

Status outputs_expect_step(Outputs *outputs, const Clock *clock) {
    if (outputs->particles && particle_file_next_time(outputs->settings, clock->time,
                                                      clock->next_time) < clock->next_time) {
        TRY(particle_samples_take(&outputs->particle_samples, outputs->particles, clock->time));
        particle_samples_keep(&outputs->particle_samples);
    }
    return SUCCESS;
}

Status outputs_write_due(Outputs *outputs, Flow *flow, const Clock *clock) {
    const Case *settings = outputs->settings;
    if (clock_due(clock, settings->output.series_every))
        TRY(write_row(outputs, flow, clock));
    for (int output = 0; output < PARTICLE_FILES; output++)
        if (clock_due(clock, interval(settings, output)))
            TRY(write_numbered(outputs, output, flow, clock));
    double time = particle_file_next_time(settings, clock->previous_time, clock->time);
    while (outputs->particles && !isnan(time)) {
        TRY(write_particles(outputs, clock, time));
        time = particle_file_next_time(settings, time, clock->time);
    }
    return SUCCESS;
}

Status outputs_sync(const Outputs *outputs) {
    return team_agree(outputs->team, series_sync(&outputs->series));
}

bool outputs_exist(const char *folder) {
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        if (numbered_exist(folder_of(folder, output).text))
            return true;
    return path_exists(path_of("%s/" SERIES_NAME, folder).text);
}

bool outputs_include(const char *folder, const char *path) {
    for (int output = 0; output < NUMBERED_OUTPUTS; output++)
        if (numbered_include(folder_of(folder, output).text, path))
            return true;
    return false;
}

Status outputs_remove(const char *folder) {
    TRY(file_remove(path_of("%s/" SERIES_NAME, folder).text));
    for (int output = 0; output < NUMBERED_OUTPUTS; output++) {
        if (kinds[output].add_to_xdmf)
            TRY(file_remove(xdmf_of(folder, output).text));
        TRY(numbered_remove_from(folder_of(folder, output).text, 0));
        rmdir(folder_of(folder, output).text); /* fails, as it should, if the user's files remain */
    }
    return SUCCESS;
}

int64_t outputs_bytes(const Case *settings, const Slab *slab) {
    int64_t most = 0, kept = 0;
    for (int output = 0; output < NUMBERED_OUTPUTS; output++) {
        const bool is_on = interval(settings, output) != 0;
        const int64_t bytes = is_on ? kinds[output].memory_bytes(settings, slab) : 0;
        if (output == PARTICLE_FILES)
            kept += bytes;
        else
            most = max_int(most, bytes);
    }
    return most + kept;
}

DiskUse outputs_disk_use(const Case *settings, NumberedOutput output) {
    return (DiskUse){kinds[output].folder, output_count(settings, interval(settings, output)),
                     (double)kinds[output].file_bytes(settings)};
}

double output_count(const Case *settings, double every) {
    const double end = settings->time.end, round_off = 1e-9;
    if (every == 0)
        return 0;
    return 1 + fmax(end > 0, ceil(end / every - round_off));
}
