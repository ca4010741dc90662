/* `whorl bench`: whole steps and the baseline in turns, so that both meet the same noise. */
#include <errno.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>
#include <unistd.h>

#include "app/arguments.h"
#include "app/commands.h"
#include "app/pace.h"
#include "app/peak_memory.h"
#include "app/terminal.h"
#include "followers/probes/points.h"
#include "followers/probes/prober.h"
#include "followers/probes/table.h"
#include "io/statistics_file.h"
#include "run/start.h"
#include "stepping/right_hand_side.h"
#include "transform/fftw/baseline.h"

enum { TURNS = 7, MOST_PACED_TURNS = 1000, MOST_STEPS_PER_TURN = 200, STATISTICS_FILES = 5 };
enum { STEP, PLANES, PENCILS, EXCHANGE, WAITING, BASELINE, TIMINGS };

static const double TURN_SECONDS = 1, PACED_TURN_SECONDS = 0.25;

static const char DEFAULT_CASE[] =
    "[grid]\nn = 256\n[fluid]\nviscosity = 1/1600\n[time]\nend = 1e4\ndt = 1e-4\n";

typedef struct {
    Run run;
    Series series; /* on rank 0 */
    Baseline *baseline;
    int steps_per_turn, turns;
    double startup, statistics, probes, bytes;
    double crossing_bytes; /* that this rank has sent in all turns */
    double seconds[TIMINGS][MOST_PACED_TURNS];
} Bench;

static double now_on_all_ranks(const Team *team) {
    MPI_Barrier(team->comm);
    return MPI_Wtime();
}

static Status create_temporary_file(Path *path) {
    const char *folder = getenv("TMPDIR");
    *path = path_of("%s/whorl-bench-XXXXXX", folder && folder[0] ? folder : "/tmp");
    const int descriptor = mkstemp(path->text);
    if (descriptor < 0)
        return file_failure("write", path->text, errno);
    close(descriptor);
    return SUCCESS;
}

static Status open_series(Bench *bench) {
    Path path;
    TRY(create_temporary_file(&path));
    const Status status = series_open(&bench->series, path.text, &bench->run.campaign, 0, 0, NULL);
    unlink(path.text);
    return status;
}

static Status check_time_is_left(const Run *run) {
    if (!clock_finished(&run->clock))
        return SUCCESS;
    return failure(EXIT_BAD_INPUT, "time.end comes before the benchmark is over; leave it out");
}

static Status take_steps(Bench *bench, int count) {
    Run *run = &bench->run;
    for (int i = 0; i < count; i++) {
        TRY(check_time_is_left(run));
        TRY(stepper_advance(&run->stepper, &run->flow, &run->clock));
        if (clock_due(&run->clock, run->settings->output.series_every))
            TRY(ON_FIRST_RANK(run, series_append(&bench->series, &run->flow, &run->clock)));
    }
    return SUCCESS;
}

static Status step_with_statistics(Bench *bench, const char *path) {
    Run *run = &bench->run;
    Census *begun = NULL;
    TRY(check_time_is_left(run));
    TRY(statistics_begin_in_step(&run->stepper, &run->flow, &run->clock, &begun));
    TRY(statistics_file_complete(path, &run->flow, &run->clock, begun));
    right_hand_side_ensure_products(&run->flow); /* in case the file has displaced them */
    return SUCCESS;
}

/* What a step with a file takes beyond a plain one. Some work comes at every fourth step or so, and
 * a file at every third does not keep pace with that. */
static Status time_files(Bench *bench, const char *path, int files) {
    const Team *team = &bench->run.team;
    double plain[2 * STATISTICS_FILES], with_file[STATISTICS_FILES];
    for (int i = 0; i < 3 * files; i++) {
        const double start = now_on_all_ranks(team);
        const bool has_file = i % 3 == 2;
        TRY(has_file ? step_with_statistics(bench, path) : take_steps(bench, 1));
        *(has_file ? &with_file[i / 3] : &plain[i - i / 3]) = now_on_all_ranks(team) - start;
    }
    bench->statistics = gsl_stats_median(with_file, 1, (size_t)files) -
                        gsl_stats_median(plain, 1, 2 * (size_t)files);
    return SUCCESS;
}

/* Each follows a step, which leaves the caches as a run does. */
static Status time_samples(Bench *bench, Prober *prober, ProbeTable *table) {
    Run *run = &bench->run;
    double seconds[TURNS];
    for (int i = 0; i < TURNS; i++) {
        TRY(take_steps(bench, 1));
        const double start = now_on_all_ranks(&run->team);
        prober_sample(prober);
        TRY(ON_FIRST_RANK(run, probe_table_append(table, run->clock.time, prober->count,
                                                  run->flow.model.components, prober->values)));
        seconds[i] = now_on_all_ranks(&run->team) - start;
    }
    bench->probes = gsl_stats_median(seconds, 1, TURNS);
    return SUCCESS;
}

static Status time_probes(Bench *bench, const char *path) {
    Run *run = &bench->run;
    const Case *settings = run->settings;
    int64_t count = 0;
    double *xyz = NULL;
    ProbeTable table = {0};
    Status status = team_agree(
        &run->team, probe_points_read(settings, settings->output.probes, NULL, &count, &xyz));
    if (!failed(status))
        status = ON_FIRST_RANK(run, probe_table_open(&table, path, &run->flow.model, count, 0));
    if (!failed(status)) {
        Prober prober = prober_create(&run->flow, count, xyz);
        status = time_samples(bench, &prober, &table);
        prober_destroy(&prober);
    }
    probe_table_close(&table);
    free(xyz);
    return status;
}

static Status time_outputs(Bench *bench, int files) {
    Run *run = &bench->run;
    Path path = {0};
    TRY(ON_FIRST_RANK(run, create_temporary_file(&path)));
    Status status = *run->settings->output.probes ? time_probes(bench, path.text) : SUCCESS;
    if (!failed(status))
        status = time_files(bench, path.text, files);
    if (run->team.rank == 0)
        unlink(path.text);
    return status;
}

static Status warm_up(Bench *bench, double turn_seconds) {
    TRY(take_steps(bench, AB3_HISTORY));
    const double start = MPI_Wtime();
    TRY(take_steps(bench, 1));
    const double seconds = team_max(&bench->run.team, MPI_Wtime() - start);
    bench->steps_per_turn = (int)fmin(ceil(turn_seconds / seconds), MOST_STEPS_PER_TURN);
    return SUCCESS;
}

static Status time_turn(Bench *bench) {
    const int turn = bench->turns++;
    const Flow *flow = &bench->run.flow;
    const EngineTimes before = engine_times(flow->engine);
    const double start = now_on_all_ranks(&flow->slab.team);
    TRY(take_steps(bench, bench->steps_per_turn));
    const double middle = now_on_all_ranks(&flow->slab.team);
    if (bench->baseline)
        baseline_run(bench->baseline);
    const EngineTimes after = engine_times(flow->engine);
    const double spent[BASELINE] = {
        middle - start, after.planes - before.planes, after.pencils - before.pencils,
        after.exchange - before.exchange, after.waiting - before.waiting};
    for (int i = 0; i < BASELINE; i++)
        bench->seconds[i][turn] = spent[i] / bench->steps_per_turn;
    bench->crossing_bytes += (double)(after.bytes_sent - before.bytes_sent);
    bench->seconds[BASELINE][turn] = now_on_all_ranks(&flow->slab.team) - middle;
    return SUCCESS;
}

static Status time_turns(Bench *bench) {
    while (bench->turns < TURNS)
        TRY(time_turn(bench));
    return SUCCESS;
}

static Status time_paced_turns(Bench *bench) {
    const Run *run = &bench->run;
    do {
        const int turn = bench->turns;
        TRY(time_turn(bench));
        log_note(run->team.log, bench->baseline ? "turn %.4g %.4g" : "turn %.4g",
                 bench->seconds[STEP][turn], bench->seconds[BASELINE][turn]);
    } while (bench->turns < MOST_PACED_TURNS && pace_wait_for_line(&run->team));
    return SUCCESS;
}

static void report(Bench *bench) {
    const Run *run = &bench->run;
    const int64_t *n = run->settings->grid.n;
    double median[TIMINGS];
    for (int i = 0; i < TIMINGS; i++)
        median[i] = gsl_stats_median(bench->seconds[i], 1, (size_t)bench->turns) / run->team.size;
    MPI_Allreduce(MPI_IN_PLACE, median, TIMINGS, MPI_DOUBLE, MPI_SUM, run->team.comm);
    MPI_Allreduce(MPI_IN_PLACE, &bench->bytes, 1, MPI_DOUBLE, MPI_SUM, run->team.comm);
    log_note(run->team.log, "\nstartup_seconds %.4g\nstatistics_seconds %.4g", bench->startup,
             bench->statistics);
    if (bench->probes > 0)
        log_note(run->team.log, "probes_seconds %.4g", bench->probes);
    log_note(
        run->team.log,
        "planes_seconds %.4g\npencils_seconds %.4g\nexchange_seconds %.4g\nwaiting_seconds %.4g",
        median[PLANES], median[PENCILS], median[EXCHANGE], median[WAITING]);
    MPI_Allreduce(MPI_IN_PLACE, &bench->crossing_bytes, 1, MPI_DOUBLE, MPI_SUM, run->team.comm);
    if (run->flow.engine_kind == ENGINE_SIMD) /* FFTW sends its own messages */
        log_note(run->team.log, "network_bytes_per_step %.4g",
                 bench->crossing_bytes / bench->turns / bench->steps_per_turn);
    log_note(run->team.log, "seconds_per_step %.4g", median[STEP]);
    if (bench->baseline)
        log_note(run->team.log, "baseline_seconds %.4g\nspeedup %.4g", median[BASELINE],
                 median[BASELINE] / median[STEP]);
    log_note(run->team.log, "bytes_per_point %.4g", bench->bytes / (double)(n[X] * n[Y] * n[Z]));
}

static Status measure(Bench *bench, const Arguments *arguments) {
    Run *run = &bench->run;
    const double start = now_on_all_ranks(&run->team);
    TRY(run_set_up(run));
    bench->startup = now_on_all_ranks(&run->team) - start;
    TRY(ON_FIRST_RANK(run, open_series(bench)));
    TRY(warm_up(bench, arguments->paced ? PACED_TURN_SECONDS : TURN_SECONDS));
    TRY(time_outputs(bench, arguments->paced ? 1 : STATISTICS_FILES));
    bench->bytes = peak_memory();
    if (!arguments->no_baseline)
        TRY(baseline_create(run->settings->grid.n, &run->team, &bench->baseline));
    TRY(arguments->paced ? time_paced_turns(bench) : time_turns(bench));
    report(bench);
    return SUCCESS;
}

Status command_bench(int argc, char **argv) {
    Arguments arguments;
    Bench bench = {.series.descriptor = -1};
    Run *run = &bench.run;
    Log log = {.write = terminal_write};
    TRY(arguments_parse("bench", TAKES_BENCH_OPTIONS, argc, argv, &arguments));
    TRY(case_parse("bench", DEFAULT_CASE, arguments.override_count, arguments.overrides,
                   &run->flow.settings));
    run->campaign = campaign_copy(&(Campaign){1, {FROM_THE_BEGINNING}, &run->flow.settings});
    run_prepare(run, MPI_COMM_WORLD, &log);
    const Status status = measure(&bench, &arguments);
    baseline_destroy(bench.baseline);
    series_close(&bench.series);
    run_destroy(run);
    return status;
}
