#include "run/phase.h"

#include "advice/node.h"
#include "advice/resources.h"
#include "advice/summary.h"
#include "io/initial_state.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log) {
    run->settings = &run->flow.settings;
    *run->settings = *run->campaign.stage;
    run->team = flow_team(run->settings, comm);
    run->lock.log = run->team.log = run->team.rank == 0 ? log : NULL;
    run->clock = clock_from_case(run->settings);
    run->followers = followers_create(&run->flow);
    run->saved_step = -1;
    run_take_stage(run, 0);
}

const Campaign *run_campaign(Run *run) {
    for (int k = 0; k < run->campaign.count; k++)
        case_carry_over(run->settings, &run->campaign.stage[k]);
    return &run->campaign;
}

void run_take_stage(Run *run, int stage) {
    run->stage = stage;
    *run->settings = run_campaign(run)->stage[stage];
    clock_take_case(&run->clock, run->settings);
    run->clock.stage_start = run->campaign.start[stage];
    run->clock.stage_end = campaign_next_start(&run->campaign, stage);
    if (run->hooks.note_case)
        run->hooks.note_case(run->hooks.context);
}

/* Refuses what the case cannot show, and finds the engine and the memory. */
static Status check_room(const Team *team, Case *settings, bool resuming, EngineKind *kind,
                         char reason[STATUS_MESSAGE_SIZE], double *bytes) {
    TRY(flow_choose_engine(settings, kind, reason, STATUS_MESSAGE_SIZE));
    TRY(ON_FIRST_OF(team, followers_survey(settings, resuming, team->log)));
    MPI_Bcast(settings, sizeof *settings, MPI_BYTE, 0, team->comm);
    return resources_check(settings, team, *kind, bytes);
}

/* A second change at one time alters the stage that the first began. What that has brought in is
 * already there, and would not follow its keys. */
static Status check_second_change(const Case *earlier, const Case *now, const Case *wanted) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if (key_may_be_staged(key, earlier) && !key_may_be_staged(key, now) &&
            key_differs(key, now, wanted))
            return failure(EXIT_BAD_INPUT,
                           "%s.%s cannot change, since that has just been brought in; give all "
                           "its keys in one change",
                           key->section, key->name);
    return SUCCESS;
}

Status run_check_stages(Run *run, Campaign *campaign, int first, int last) {
    const Case *before = run->settings;
    char reason[STATUS_MESSAGE_SIZE];
    for (int k = first; k <= last; before = &campaign->stage[k++]) {
        Case *stage = &campaign->stage[k];
        if (k > 0 && campaign->start[k] == run->clock.stage_start)
            TRY(check_second_change(stage - 1, before, stage));
        case_carry_over(before, stage);
        TRY(in_stage(campaign->start[k],
                     check_room(&run->team, stage, false, &(EngineKind){0}, reason, &(double){0})));
        TRY(in_stage(campaign->start[k],
                     ON_FIRST_RANK(run, summary_check_stage(before, stage, NULL))));
    }
    return SUCCESS;
}

Status run_check_stages_ahead(Run *run) {
    const int last = campaign_stage_before(&run->campaign, run->settings->time.end);
    return run_check_stages(run, &run->campaign, run->stage + 1, last);
}

void run_drop_flow(Run *run) {
    const Case settings = *run->settings;
    followers_leave_flow(&run->followers);
    stepper_destroy(&run->stepper);
    run->stepper = (Stepper){0};
    run->has_stepper = false;
    flow_destroy(&run->flow);
    *run->settings = settings;
}

static Status hold_flow(Run *run, bool resuming) {
    if (run->flow.engine)
        return SUCCESS;
    const Team *team = &run->team;
    EngineKind kind = ENGINE_AUTO;
    char reason[STATUS_MESSAGE_SIZE];
    double bytes = 0;
    TRY(check_room(team, run->settings, resuming, &kind, reason, &bytes));
    const Case settings = *run->settings;
    Status status = flow_create(&settings, team, &run->flow);
    if (!failed(status) && run->hooks.equip)
        status = run->hooks.equip(run->hooks.context);
    if (failed(status)) {
        run_drop_flow(run);
        return status;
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

void run_note_new_case(Run *run) {
    if (run->phase == PHASE_READY)
        run->phase = PHASE_CHANGED;
    outdate_checkpoint(run);
}

void run_note_nudge(Run *run) {
    run_note_new_case(run);
    stepper_note_nudge(&run->stepper);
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
