/* How a run comes to its first step. */
#pragma once

#include "run/run_state.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log);

/* The parts of a start from time 0 that touch no output. Each includes those before it, and does
 * nothing if it has been done: the flow, its initial field, and the stepper's start. Collective. */
Status run_hold_flow(Run *run);
Status run_hold_state(Run *run);
Status run_set_up(Run *run);

/* Sets up now if that calls no force of the user's, so that reading the means will involve no other
 * rank. A failure is left for the next run_set_up(), since the state may change before then. */
void run_set_up_early(Run *run);

/* Call it when the state or the model has been changed by hand. */
void run_note_change(Run *run);

/* Starts from the present state or from a checkpoint, as the output folder calls for. Nothing is
 * written until all input has proved good. Collective. */
Status run_start(Run *run, bool overwrite);

/* Closes the outputs, and unlocks the folder. With `may_go_on`, another run_start() will go on from
 * the state in memory, unless something else has used the folder meanwhile. */
void run_leave_folder(Run *run, bool may_go_on);

/* Safe after any failure. Collective. */
void run_destroy(Run *run);
