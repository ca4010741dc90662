/* The state in memory, and its way from one phase to the next. Nothing here touches an output. */
#pragma once

#include "run/run_state.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log);

/* The campaign, with all that has been filled in since it was read. */
const Campaign *run_campaign(Run *run);

/* Puts the case of `stage` in force, and nothing else. */
void run_take_stage(Run *run, int stage);

/* Fails unless the run could go from its present case through the stages `first` to `last` of
 * `campaign`, which it fills in. Collective. */
Status run_check_stages(Run *run, Campaign *campaign, int first, int last);

/* Likewise for all that lie between the present one and time.end. */
Status run_check_stages_ahead(Run *run);

/* Frees the flow and its stepper, and keeps the case. */
void run_drop_flow(Run *run);

/* Each does nothing if it has been done, and includes those before it. They allocate the flow, make
 * its initial field, and bring it to PHASE_READY. Collective. */
Status run_hold_flow(Run *run);
Status run_hold_state(Run *run);
Status run_set_up(Run *run);

/* Allocates all that a checkpoint fills. Collective. */
Status run_make_room(Run *run);

/* Sets up now if that calls no force of the user's, so that reading the means will involve no other
 * rank. A failure is left for the next run_set_up(), since the state may change before then. */
void run_set_up_early(Run *run);

/* Fails if the state is spoilt. */
Status run_check_sound(const Run *run);

/* Call it before the state or the model is changed by hand. Only a `whole` new state is sound where
 * the old one was spoilt. */
void run_note_change(Run *run, bool whole);

/* Call it when the case has changed as it may on resuming. The steps go on as they were. */
void run_note_new_case(Run *run);

/* Likewise before a change of the state so small that the scheme need not know. */
void run_note_nudge(Run *run);

/* Call it once a follower has been replaced by hand. The flow keeps its bits. Collective. */
Status run_note_new_followers(Run *run);

/* Returns `why`, and spoils the state if that is a failure. */
Status run_spoil(Run *run, Status why);
