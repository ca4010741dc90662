/* The state in memory, and its way from one phase to the next. Nothing here touches an output. */
#pragma once

#include "run/run_state.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log);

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

/* Call it once a follower has been replaced by hand. The flow keeps its bits. Collective. */
Status run_note_new_followers(Run *run);

/* Returns `why`, and spoils the state if that is a failure. */
Status run_spoil(Run *run, Status why);
