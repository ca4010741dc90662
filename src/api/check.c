#include "api/check.h"

#include <stdlib.h>
#include <string.h>

#include "advice/disk.h"
#include "advice/doubts.h"
#include "advice/exchange_advice.h"
#include "advice/grid_advice.h"
#include "advice/node.h"
#include "advice/resources.h"
#include "advice/summary.h"
#include "followers/followers.h"
#include "physics/equations.h"
#include "physics/flow.h"
#include "run/folder.h"
#include "transform/fftw/cube.h"

enum { USUAL_CORES_PER_NODE = 128, MOST_RANKS = 1 << 24 };

static Team planned_team(const Case *settings, int ranks) {
    return (Team){.comm = MPI_COMM_NULL,
                  .size = ranks,
                  .threads = (int)settings->run.threads,
                  .ranks_per_node = (int)settings->run.ranks_per_node,
                  .transfer_limit = settings->run.transfer_limit};
}

static int ranks_on_a_node(const Team *team) {
    const int64_t usual = max_int(1, USUAL_CORES_PER_NODE / team->threads);
    return (int)min_int(team->size, team->ranks_per_node ? team->ranks_per_node : usual);
}

static void describe_memory(const Case *settings, Team team, Isa isa, EngineKind kind, Log *log) {
    const int64_t *n = settings->grid.n;
    const int node_ranks = ranks_on_a_node(&team);
    double bytes = 0, total = 0, largest = 0, first_node = 0;
    for (team.rank = 0; team.rank < team.size; team.rank++) {
        if (team.rank <= 2 * max_int(n[Y], n[Z])) /* further ranks are idle, and all alike */
            bytes = resources_rank_bytes(settings, &team, isa, kind, node_ranks);
        total += bytes;
        largest = fmax(largest, bytes);
        first_node += team.rank < node_ranks ? bytes : 0;
    }
    log_note(log, "memory: %s in all, %.1f bytes a point, on %d rank%s of %d thread%s",
             size_of(total).text, total / (double)(n[X] * n[Y] * n[Z]), team.size,
             plural(team.size), team.threads, plural(team.threads));
    if (team.size > 1)
        log_note(log, "  at most %s a rank, and %s a node of %d rank%s (set run.ranks_per_node)",
                 size_of(largest).text, size_of(first_node).text, node_ranks, plural(node_ranks));
    if (first_node > node_memory().limit)
        log_note(log, "  that is more than the %s of this machine",
                 size_of(node_memory().limit).text);
}

/* Only a warning: the case is sound, and the run may see other disks, or have --overwrite. */
static void warn_of_folder(const Campaign *campaign, Log *log) {
    const Status status = folder_forecast(campaign, log);
    if (failed(status))
        log_warning(log, "`whorl run` would be refused: %s", status.message);
}

/* The simd engine has no such limit, but the baseline that `whorl bench` times beside it does. */
static void warn_of_fftw_limit(const Case *settings, const Team *team, EngineKind kind, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    const Status products = cube_check_size(box.product_n, team);
    const Status points = cube_check_size(box.n, team);
    if (kind == ENGINE_FFTW && (failed(products) || failed(points)))
        log_warning(log, "`whorl run` would be refused: %s",
                    failed(products) ? products.message : points.message);
    else if (failed(points))
        log_note(log, "`whorl bench` would need --no-baseline: %s", points.message);
}

static void describe_follower(const FollowerKind *kind, const Case *settings, Team team, Log *log) {
    const FollowerPlan plan = kind->plan(settings);
    if (!*plan.what)
        return;
    double bytes = 0;
    for (team.rank = 0; team.rank < team.size; team.rank++)
        bytes += kind->memory_bytes(settings, &team);
    log_note(log, "  of that, %s for %s", size_of(bytes).text, plan.what);
}

/* Under constant power the mean dissipation is known before the run. */
static void describe_resolution(const Case *settings, Log *log) {
    const Box box = box_from_grid(&settings->grid);
    const double viscosity = settings->fluid.viscosity, power = settings->forcing.power;
    if (viscosity == 0 || equations_have_closure(settings, VELOCITY))
        return;
    const double most_dissipation = pow(viscosity, 3) * pow(box_k_max(&box), 4);
    if (settings->forcing.type == FORCING_CONSTANT_POWER)
        log_note(log, "resolution: k_max eta = %.2f, once the dissipation equals the power",
                 pow(most_dissipation / power, 0.25));
    else
        log_note(log, "resolution: k_max eta is 1 or more up to a dissipation of %.3g",
                 most_dissipation);
}

static Status check_stage(const Campaign *campaign, int stage, Log *log) {
    const Case *settings = &campaign->stage[stage];
    return stage == 0 ? summary_check_start(settings, log)
                      : summary_check_stage(settings - 1, settings, log);
}

static Status survey_stage(Campaign *campaign, int stage, double resumed_at, Log *log) {
    Case *settings = &campaign->stage[stage];
    char reason[STATUS_MESSAGE_SIZE];
    if (stage > 0)
        case_carry_over(settings - 1, settings);
    TRY(flow_choose_engine(settings, &(EngineKind){0}, reason, sizeof reason));
    TRY(check_stage(campaign, stage, NULL));
    return followers_survey(settings, campaign->start[stage] <= resumed_at, log);
}

static Status describe_stage(const Campaign *campaign, int stage, int ranks, bool is_past,
                             Log *log) {
    const Case *settings = &campaign->stage[stage];
    const double start = fmax(0, campaign->start[stage]), end = settings->time.end;
    const Team team = planned_team(settings, ranks);
    const Isa wanted = settings->run.instruction_set;
    const Isa isa = wanted == ISA_AUTO ? isa_widest_here() : wanted;
    EngineKind kind = ENGINE_AUTO;
    char reason[STATUS_MESSAGE_SIZE];
    TRY(flow_choose_engine(settings, &kind, reason, sizeof reason));
    if (campaign->count > 1)
        log_note(log, "%sstage %d of %d, from t = %g%s", stage > 0 ? "\n" : "", stage + 1,
                 campaign->count, start,
                 is_past                     ? ", which the run has passed"
                 : stage > 0 && start >= end ? ", which time.end leaves out"
                                             : "");
    summary_print(settings, kind, isa, reason, log);
    TRY(check_stage(campaign, stage, log));
    if (campaign->count > 1)
        describe_resolution(settings, log);
    advise_cycled_shifts(&settings->grid, log);
    describe_memory(settings, team, isa, kind, log);
    describe_balance(&settings->grid, &team, isa, log);
    for (int i = 0; follower_kind(i); i++)
        describe_follower(follower_kind(i), settings, team, log);
    describe_network(settings, team, isa, kind, ranks_on_a_node(&team), log);
    disk_print_need(campaign, stage, log);
    if (is_past)
        return SUCCESS;
    resources_warn_of_idle_ranks(settings, team.size, log);
    warn_of_fftw_limit(settings, &team, kind, log);
    doubts_about_case(settings, log);
    return SUCCESS;
}

Status check_case(Campaign *campaign, int ranks, Log *log) {
    if (ranks < 1 || ranks > MOST_RANKS)
        return failure(EXIT_BAD_INPUT, "--ranks is %d, and may be %s%d at most", ranks,
                       ranks < 1 ? "1 at least and " : "", MOST_RANKS);
    const double resumed_at = folder_checkpoint_time(campaign->stage);
    for (int k = 0; k < campaign->count; k++)
        TRY(in_stage(campaign->start[k], survey_stage(campaign, k, resumed_at, log)));
    TRY(disk_check_files(campaign, resumed_at));

    char *text = campaign_format(campaign);
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
        log_note(log, "%s", line);
    free(text);
    for (int k = 0; k < campaign->count; k++)
        TRY(describe_stage(campaign, k, ranks,
                           resumed_at > 0 && campaign_next_start(campaign, k) <= resumed_at, log));
    if (campaign->count > 1)
        log_note(log, "\ndisk: %s at the peak, over all stages",
                 size_of(disk_peak_bytes(campaign)).text);
    doubts_about_planned_state(campaign->stage, log);
    warn_of_folder(campaign, log);
    return SUCCESS;
}
