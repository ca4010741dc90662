/* Everything that a run writes at intervals of simulated time. */
#pragma once

#include "base/records.h"
#include "io/particle_arrays.h"
#include "io/series.h"
#include "io/xdmf.h"

/* The outputs that are a folder of numbered files. */
typedef enum { SNAPSHOTS, STATISTICS, SLICES, PARTICLE_FILES, NUMBERED_OUTPUTS } NumberedOutput;

/* How much has been written: all that a restart must restore. Particles count their own files. */
typedef struct {
    int64_t rows, files[PARTICLE_FILES];
} OutputCounts;

void output_records(Records records, OutputCounts *counts);

typedef struct {
    const Case *settings;
    const Team *team;
    OutputCounts counts;
    Series series;               /* on rank 0 */
    Xdmf xdmf[NUMBERED_OUTPUTS]; /* likewise, for those that have one */
    Particles *particles;        /* NULL if none are written */
    ParticleSamples particle_samples;
} Outputs;

/* Goes on from `counts` at `step`, and removes what was written later, since that will be written
 * again. Collective. outputs_close() is safe after a failure, and on zeros. */
Status outputs_open(Outputs *outputs, const Flow *flow, OutputCounts counts, int64_t step);
void outputs_close(Outputs *outputs);

/* The same for the run's particles, if any, and then writes their first file unless they have one.
 */
Status outputs_add_particles(Outputs *outputs, Particles *particles, const Clock *clock);

/* Before each step, and after it. Collective. */
Status outputs_expect_step(Outputs *outputs, const Clock *clock);
Status outputs_write_due(Outputs *outputs, Flow *flow, const Clock *clock);

/* Once this returns, all that `counts` counts is on disk. Collective. */
Status outputs_sync(const Outputs *outputs);

/* The rest is not collective. */

bool outputs_exist(const char *folder);

/* Whether `path` leads to one of the numbered files. */
bool outputs_include(const char *folder, const char *path);

/* Removes Whorl's outputs, and leaves every other file. */
Status outputs_remove(const char *folder);

/* The most that writing allocates on the rank of `slab`. */
int64_t outputs_bytes(const Case *settings, const Slab *slab);

typedef struct {
    const char *name;
    double count, bytes_each;
} DiskUse;

/* Of the whole run. */
DiskUse outputs_disk_use(const Case *settings, NumberedOutput output);

/* How many times an output with this interval, which is not EVERY_STEP, falls due. */
double output_count(const Case *settings, double every);
