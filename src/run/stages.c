#include "run/stages.h"

#include <string.h>

#include "advice/summary.h"
#include "physics/forcing/forcing.h"
#include "physics/initial/initial.h"
#include "physics/initial/losses.h"
#include "physics/shear/shear.h"
#include "spectral/inner_product.h"
#include "stepping/step_records.h"

static const double NOTICEABLE_LOSS = 1e-12; /* beside round-off */

int run_stage_due(const Run *run) {
    int stage = run->stage;
    while (campaign_next_start(&run->campaign, stage) <= run->clock.time)
        stage++;
    return stage;
}

/* ---- The flow that is left ---- */

typedef struct {
    Case settings;
    Model model; /* for its unknowns alone */
    Slab slab;
    Field state[MAX_COMPONENTS];
    Means means[MAX_UNKNOWNS];
    double band_energy;
    RecordStore control, shear;
} Remains;

/* Takes the state away from the flow. */
static void take_remains(Run *run, Remains *old) {
    Flow *flow = &run->flow;
    *old =
        (Remains){flow->settings, flow->model, slab_of(&flow->slab.box, &run->team, flow->slab.isa),
                  .band_energy = flow->band_energy};
    memcpy(old->means, flow->means, sizeof old->means);
    memcpy(old->state, flow->state, sizeof old->state);
    memset(flow->state, 0, sizeof flow->state);
    stepper_records(records_to_save(&old->control), &run->stepper, &flow->model);
    shear_records(records_to_save(&old->shear), flow);
}

static void free_remains(Remains *old) {
    fields_destroy(old->model.components, old->state);
    slab_destroy(&old->slab);
    record_store_destroy(&old->control);
    record_store_destroy(&old->shear);
}

void run_jump_to_stage(Run *run, int stage) {
    (void)run_campaign(run);
    run_drop_flow(run);
    run_take_stage(run, stage);
    (void)run_spoil(run, failure(EXIT_SYSTEM, "the state was lost on the way to another stage; run "
                                              "again, or make a new solver"));
}

/* ---- The flow that is made ---- */

/* A uniform part is never lost, and must not hide what is. Returns whether anything is. */
static bool report_loss(const Flow *flow, const Unknown *f, const Remains *old, int was,
                        double time) {
    const double before =
        fields_mean_square(&old->slab, f->count, old->state + old->model.unknown[was].first);
    const double lost = before - fields_mean_square(&flow->slab, f->count, flow->state + f->first);
    if (lost <= NOTICEABLE_LOSS * before)
        return false;
    losses_report_dropped(lost / old->means[was].variance, f->noun, time, flow->slab.team.log);
    return true;
}

static Status fill_newcomers(Flow *flow, const Case *before) {
    const Case settings = flow->settings;
    flow->settings = case_of_newcomers(before, &settings);
    const Status status = initial_fill(flow);
    flow->settings = settings;
    return status;
}

static Status fill_from(Flow *flow, Remains *old, double time) {
    const Model *model = &flow->model;
    const bool has_new_grid =
        memcmp(flow->slab.box.max_mode, old->slab.box.max_mode, sizeof old->slab.box.max_mode) != 0;
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++) {
        const int was = model_find(&old->model, f->name);
        for (int i = 0; i < f->count && was >= 0; i++)
            field_copy_modes(&old->slab, old->state[old->model.unknown[was].first + i], &flow->slab,
                             flow->state[f->first + i]);
    }
    if (has_new_grid && box_is_mapped(&flow->slab.box))
        flow_make_admissible(flow); /* its divergence couples the modes along z */
    for (const Unknown *f = model->unknown; f < model->unknown + model->unknowns; f++) {
        const int was = model_find(&old->model, f->name);
        if (was >= 0 && report_loss(flow, f, old, was, time) && was == VELOCITY)
            old->band_energy = 0; /* or the force would make up for the loss */
    }
    return model->unknowns > old->model.unknowns ? fill_newcomers(flow, &old->settings) : SUCCESS;
}

static bool has_same(const char *section, const Case *before, const Case *now) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if (strcmp(key->section, section) == 0 && key_differs(key, before, now))
            return false;
    return true;
}

/* Whether the flow goes on at its pace, so that the step need not begin short again. */
static bool keeps_pace(const Remains *old, const Flow *flow) {
    const Case *before = &old->settings, *now = &flow->settings;
    return flow->model.unknowns == old->model.unknowns && now->time.scheme == before->time.scheme &&
           !key_differs(key_find("fluid", "rotation"), before, now) &&
           now->fluid.shear == before->fluid.shear &&
           (now->forcing.type == FORCING_NONE || has_same("forcing", before, now));
}

/* The old engine and history go before the new flow comes, and the old state before the new
 * history.
 */
static Status rebuild(Run *run, int stage, Remains *old) {
    Flow *flow = &run->flow;
    run_note_change(run, false);
    take_remains(run, old);
    run_jump_to_stage(run, stage);
    TRY(run_hold_flow(run));
    shear_records(records_to_restore(&old->shear), flow);
    TRY(fill_from(flow, old, run->clock.time));
    fields_destroy(old->model.components, old->state);
    memset(old->state, 0, sizeof old->state);
    TRY(run_make_room(run));
    if (keeps_pace(old, flow))
        stepper_records(records_to_restore(&old->control), &run->stepper, &flow->model);
    if (has_same("forcing", &old->settings, run->settings))
        flow->band_energy = old->band_energy;
    run_note_change(run, true);
    return SUCCESS;
}

/* What a resumed run may change needs no new flow, and keeps the history and the bits. */
static Status change(Run *run, int stage) {
    const Case *next = &run->campaign.stage[stage];
    if (!failed(case_check_resumable(run->settings, next))) {
        if (!history_serves(&run->flow.model, run->settings, next))
            run->stepper.history.remembered = 0;
        run_take_stage(run, stage);
        run_note_new_case(run);
        return SUCCESS;
    }
    Remains old;
    const Status status = rebuild(run, stage, &old);
    free_remains(&old);
    return status;
}

static Status reopen_outputs(Run *run) {
    outputs_close(&run->outputs);
    TRY(outputs_open(&run->outputs, &run->flow, run_campaign(run), run->outputs.counts,
                     run->clock.step));
    TRY(ON_FIRST_RANK(run, folder_write_case(&run->campaign)));
    stop_enter_stage(&run->stop, run->settings);
    return followers_open(&run->followers, &run->clock, false);
}

Status run_change_stage(Run *run, int stage) {
    const double start = run->campaign.start[stage];
    TRY(run_set_up(run));
    TRY(run_check_stages(run, &run->campaign, stage, stage));
    log_note(run->team.log, "\nstage %d of %d, from t = %g", stage + 1, run->campaign.count,
             run->clock.time);
    TRY(in_stage(start, change(run, stage)));
    run->has_been_advised = false;
    run->resolution = (ResolutionWatch){0};
    TRY(in_stage(start, run_set_up(run)));
    return run->tie == TIE_WRITING ? reopen_outputs(run) : SUCCESS;
}

/* ---- A copy: what a checkpoint would hold, passed on in memory ---- */

static void pass_records(Records records, Run *run) {
    stepper_records(records, &run->stepper, &run->flow.model);
    forcing_records(records, &run->flow);
    shear_records(records, &run->flow);
}

Status run_copy_state(Run *run, Run *from) {
    const Slab *slab = &run->flow.slab;
    const History *history = &from->stepper.history;
    run_take_stage(run, from->stage);
    TRY(run_make_room(run));
    for (int c = 0; c < run->flow.model.components; c++) {
        memcpy(run->flow.state[c].values, from->flow.state[c].values, (size_t)field_bytes(slab));
        for (int age = 0; age < history->remembered; age++)
            memcpy(run->stepper.history.past[age].component[c].values,
                   history->past[age].component[c].values,
                   (size_t)field_bytes_short(slab, history->past[age].blocks[c]));
    }
    run->stepper.history.remembered = history->remembered;
    RecordStore store = {0};
    pass_records(records_to_save(&store), from);
    pass_records(records_to_restore(&store), run);
    record_store_destroy(&store);
    run->clock = from->clock;
    run->resolution = from->resolution;
    run->has_been_advised = from->has_been_advised;
    run->phase = PHASE_CHANGED;
    return followers_copy(&run->followers, &from->followers);
}
