#include "run/phase.h"

#include "advice/node.h"
#include "advice/resources.h"
#include "advice/summary.h"
#include "io/initial_state.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log) {
    run->settings = &run->flow.settings;
    run->team = flow_team(run->settings, comm);
    run->lock.log = run->team.log = run->team.rank == 0 ? log : NULL;
    run->clock = clock_from_case(run->settings);
    run->followers = followers_create(&run->flow);
    run->saved_step = -1;
}

static Status hold_flow(Run *run, bool resuming) {
    if (run->flow.engine)
        return SUCCESS;
    const Team *team = &run->team;
    EngineKind kind = ENGINE_AUTO;
    char reason[STATUS_MESSAGE_SIZE];
    double bytes = 0;
    TRY(flow_choose_engine(run->settings, &kind, reason, sizeof reason));
    TRY(ON_FIRST_RANK(run, followers_survey(run->settings, resuming, team->log)));
    MPI_Bcast(run->settings, sizeof *run->settings, MPI_BYTE, 0, team->comm);
    TRY(resources_check(run->settings, team, kind, &bytes));
    const Case settings = *run->settings;
    const Status created = flow_create(&settings, team, &run->flow);
    if (failed(created)) {
        flow_destroy(&run->flow);
        *run->settings = settings;
        return created;
    }
    summary_print(run->settings, kind, run->flow.slab.isa, reason, team->log);
    log_note(run->team.log, "memory: %s in all, on %d rank%s of %d thread%s", size_of(bytes).text,
             team->size, plural(team->size), team->threads, plural(team->threads));
    return SUCCESS;
}

Status run_hold_flow(Run *run) {
    return hold_flow(run, false);
}

static Status hold_stepper(Run *run) {
    if (!run->has_stepper) {
        stepper_destroy(&run->stepper); /* of an attempt that failed */
        TRY(stepper_create(&run->flow, &run->stepper));
    }
    run->has_stepper = true;
    return SUCCESS;
}

Status run_make_room(Run *run) {
    TRY(hold_flow(run, true));
    return hold_stepper(run);
}

/* What this rank may take while the flow exists and its stepper does not yet: half of what is left,
 * since a node without a control group also runs other programs. Collective. */
static double spare_bytes(const Flow *flow) {
    MPI_Comm comm;
    MPI_Comm_split_type(flow->slab.team.comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &comm);
    const int node_ranks = team_of(comm).size;
    MPI_Comm_free(&comm);
    const int64_t taken = flow_bytes(&flow->settings, &flow->slab, flow->engine_kind, node_ranks);
    return (node_memory().limit / node_ranks - (double)taken) / 2;
}

/* The stepper comes after the initial field, which may need the memory first. */
Status run_hold_state(Run *run) {
    if (run->phase != PHASE_EMPTY)
        return run_make_room(run); /* which a spoilt state may lack */
    const Case *settings = run->settings;
    TRY(run_hold_flow(run));
    TRY(ON_FIRST_RANK(run, summary_describe_start(settings, run->team.log)));
    TRY(initial_state_fill(&run->flow, spare_bytes(&run->flow)));
    TRY(hold_stepper(run));
    run->phase = PHASE_CHANGED;
    return SUCCESS;
}

Status run_set_up(Run *run) {
    TRY(run_check_sound(run));
    if (run->phase == PHASE_READY)
        return SUCCESS;
    if (run->user_forces < run->settings->forcing.user_forces)
        return failure(EXIT_BAD_INPUT,
                       "forcing.user_forces = %d, but %d have been added; this case belongs to a "
                       "Python or C program with forces of its own, so run that",
                       (int)run->settings->forcing.user_forces, run->user_forces);
    TRY(run_hold_state(run));
    TRY(stepper_start(&run->stepper, &run->flow, &run->clock));
    TRY(followers_start(&run->followers, &run->stepper, run->clock.time));
    run->phase = PHASE_READY;
    return SUCCESS;
}

void run_set_up_early(Run *run) {
    if (run->user_forces == 0)
        (void)run_set_up(run);
}

Status run_check_sound(const Run *run) {
    return run->phase == PHASE_SPOILT ? run->why_spoilt : SUCCESS;
}

static void outdate_checkpoint(Run *run) {
    if (run->saved == SAVED_AS_IS)
        run->saved = SAVED_BEFORE_CHANGE;
}

void run_note_change(Run *run, bool whole) {
    followers_note_change(&run->followers, run_check_sound(run).code == EXIT_BLOW_UP);
    if (run->phase == PHASE_READY || whole)
        run->phase = PHASE_CHANGED;
    outdate_checkpoint(run);
    stepper_note_change(&run->stepper);
}

Status run_note_new_followers(Run *run) {
    outdate_checkpoint(run);
    if (run->phase == PHASE_READY)
        return followers_start(&run->followers, &run->stepper, run->clock.time);
    if (run->phase == PHASE_CHANGED)
        run_set_up_early(run);
    return SUCCESS;
}

Status run_spoil(Run *run, Status why) {
    if (failed(why)) {
        run->phase = PHASE_SPOILT;
        run->why_spoilt = why;
    }
    return why;
}
