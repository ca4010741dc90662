/* Everything that a run writes at intervals of simulated time. */
#pragma once

#include "io/series.h"
#include "io/xdmf.h"

/* The outputs that are a folder of numbered files. */
typedef enum { SNAPSHOTS, STATISTICS, SLICES, NUMBERED_OUTPUTS } NumberedOutput;

/* How much has been written: all that a restart must restore. */
typedef struct {
    int64_t rows, files[NUMBERED_OUTPUTS];
} OutputCounts;

typedef struct {
    const Case *settings;
    const Team *team;
    OutputCounts counts;
    Series series; /* on rank 0 */
    Xdmf xdmf;     /* likewise */
} Outputs;

/* Goes on from `counts` at `step`, and removes what was written later, since that will be written
 * again. Collective. outputs_close() is safe after a failure, and on zeros. */
Status outputs_open(Outputs *outputs, const Flow *flow, OutputCounts counts, int64_t step);
void outputs_close(Outputs *outputs);

/* Collective. */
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
