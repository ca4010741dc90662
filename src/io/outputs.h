/* What a run writes of the flow at intervals of simulated time. */
#pragma once

#include "analysis/statistics.h"
#include "base/records.h"
#include "io/numbered.h"
#include "io/series.h"

#define SERIES_NAME "series.csv"

/* Evaluates `call` on rank 0 alone, and gives every rank its outcome. */
#define ON_FIRST_OF(team, call) team_agree(team, (team)->rank == 0 ? (call) : SUCCESS)

/* The outputs that are a folder of numbered files. */
typedef enum { SNAPSHOTS, STATISTICS, SLICES, NUMBERED_OUTPUTS } NumberedOutput;

const FileKind *output_kind(NumberedOutput output);

/* How much has been written: all that a restart must restore. */
typedef struct {
    int64_t rows, files[NUMBERED_OUTPUTS];
} OutputCounts;

void output_records(Records records, OutputCounts *counts);

typedef struct {
    const Case *settings;
    const Team *team;
    OutputCounts counts;
    Series series;               /* on rank 0 */
    Xdmf xdmf[NUMBERED_OUTPUTS]; /* likewise, for those that have one */
    Census *census;              /* of the last step, if that began one */
} Outputs;

/* Goes on from `counts` at `step`, and removes what was written later, since that will be written
 * again. Collective. outputs_close() is safe after a failure, and on zeros. */
Status outputs_open(Outputs *outputs, const Flow *flow, const Campaign *campaign,
                    OutputCounts counts, int64_t step);
void outputs_close(Outputs *outputs);

/* stepper_advance(), with a head start on any statistics that will then be due. Collective. */
Status outputs_take_step(Outputs *outputs, Stepper *stepper, Flow *flow, Clock *clock);

/* After each step; and with `is_first`, at the first time that the folder holds. Collective. */
Status outputs_write_due(Outputs *outputs, Flow *flow, const Clock *clock, bool is_first);

/* Once this returns, all that `counts` counts is on disk. Collective. */
Status outputs_sync(const Outputs *outputs);

/* The most that writing allocates on the rank of `slab`. Not collective. */
int64_t outputs_bytes(const Case *settings, const Slab *slab);
