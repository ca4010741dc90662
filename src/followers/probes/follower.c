#include "followers/probes/follower.h"

#include <inttypes.h>

#include "followers/probes/points.h"
#include "followers/probes/prober.h"
#include "followers/probes/table.h"
#include "io/outputs.h"
#include "physics/equations.h"

/* They keep nothing that the folder and the flow cannot tell again. */
typedef struct {
    Prober prober;    /* zeros while no rows are being written */
    ProbeTable table; /* on rank 0 */
    double last_time; /* of the rows */
    bool had_rows;    /* by the checkpoint from which the run has just been restored */
} Probes;

static bool are_on(const Case *settings) {
    return *settings->output.probes && settings->output.probes_every != 0;
}

static Status survey(Case *settings, bool resuming, Log *log) {
    (void)resuming;
    if (!are_on(settings))
        return SUCCESS;
    double *xyz = NULL;
    const Status status = probe_points_read(settings, settings->output.probes, log,
                                            &settings->output.probe_count, &xyz);
    free(xyz);
    return status;
}

static FollowerPlan plan(const Case *settings) {
    const int64_t count = settings->output.probe_count;
    FollowerPlan planned = {0};
    if (!are_on(settings))
        return planned;
    snprintf(planned.what, sizeof planned.what, "%" PRId64 " probe%s", count,
             count == 1 ? "" : "s");
    planned.table = (TablePlan){"probe samples", settings->output.probes_every,
                                count * probe_row_bytes(equations_of(settings).components)};
    return planned;
}

static double memory_bytes(const Case *settings, const Team *team) {
    if (!are_on(settings))
        return 0;
    const Box box = box_from_grid(&settings->grid);
    Slab slab = slab_of(&box, team, isa_widest_here());
    const int64_t bytes =
        prober_bytes(&slab, equations_of(settings).components, settings->output.probe_count);
    slab_destroy(&slab);
    return (double)bytes;
}

static void close_table(void *self) {
    Probes *probes = self;
    prober_destroy(&probes->prober);
    probe_table_close(&probes->table);
}

static Status write_rows(Probes *probes, double time) {
    Prober *prober = &probes->prober;
    prober_sample(prober);
    TRY(ON_FIRST_OF(&prober->flow->slab.team,
                    probe_table_append(&probes->table, time, prober->count,
                                       prober->flow->model.components, prober->values)));
    probes->last_time = time;
    return SUCCESS;
}

/* Rows after `time` go even if the probes are now off, since the run has gone back on them. */
static Status open_on_first_rank(Probes *probes, const Flow *flow, double time, bool is_new,
                                 int64_t *count, double **xyz) {
    const Case *settings = &flow->settings;
    const Path table = path_of("%s/probes.csv", settings->output.directory);
    const Path points = path_of("%s/probe-points.csv", settings->output.directory);
    if (is_new && probe_table_exists(table.text)) {
        TRY(probe_points_forget(settings, points.text));
        TRY(file_remove(table.text));
    }
    if (!are_on(settings))
        return probe_table_exists(table.text) ? probe_table_cut(table.text, time) : SUCCESS;
    TRY(probe_points_read(settings, settings->output.probes, NULL, count, xyz));
    TRY(probe_table_open(&probes->table, table.text, &flow->model, *count, time));
    probes->last_time = probes->table.last_time;
    if (probes->had_rows && isinf(probes->last_time))
        log_warning(flow->slab.team.log, "%s has none of the rows that the run wrote before",
                    table.text);
    return probe_points_record(settings, points.text, *count, *xyz, isfinite(probes->last_time));
}

static Status open_table(void *self, const Flow *flow, const Clock *clock, bool is_new) {
    Probes *probes = self;
    const Team *team = &flow->slab.team;
    int64_t count = 0;
    double *xyz = NULL;
    TRY(ON_FIRST_OF(team, probe_table_sync(&probes->table)));
    close_table(probes);
    const Status status =
        ON_FIRST_OF(team, open_on_first_rank(probes, flow, clock->time, is_new, &count, &xyz));
    probes->had_rows = false;
    if (!failed(status) && are_on(&flow->settings)) {
        MPI_Bcast(&count, 1, MPI_INT64_T, 0, team->comm);
        if (team->rank != 0)
            xyz = allocate(AXES * count, sizeof *xyz);
        MPI_Bcast(xyz, (int)(AXES * count), MPI_DOUBLE, 0, team->comm);
        MPI_Bcast(&probes->last_time, 1, MPI_DOUBLE, 0, team->comm);
        probes->prober = prober_create(flow, count, xyz);
    }
    free(xyz);
    TRY(status);
    const bool is_first = probes->prober.flow && isinf(probes->last_time);
    return is_first ? write_rows(probes, clock->time) : SUCCESS;
}

static Status append(void *self, const Clock *clock) {
    Probes *probes = self;
    const Flow *flow = probes->prober.flow;
    const bool is_due = flow && clock->time > probes->last_time &&
                        clock_due(clock, flow->settings.output.probes_every);
    return is_due ? write_rows(probes, clock->time) : SUCCESS;
}

static Status sync_table(void *self) {
    return probe_table_sync(&((Probes *)self)->table);
}

static void leave_flow(void *self) {
    prober_destroy(&((Probes *)self)->prober);
}

static Status restore(void *self, const Hdf5Reader *file, Flow *flow, const Case *written_by) {
    (void)file, (void)flow;
    ((Probes *)self)->had_rows = are_on(written_by);
    return SUCCESS;
}

const FollowerKind probe_follower = {
    .size = sizeof(Probes),
    .survey = survey,
    .plan = plan,
    .memory_bytes = memory_bytes,
    .leave_flow = leave_flow,
    .destroy = close_table,
    .open = open_table,
    .append = append,
    .sync = sync_table,
    .restore = restore,
};
