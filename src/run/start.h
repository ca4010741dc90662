/* How a run enters its output folder, and leaves it. run_state.h has the table. */
#pragma once

#include "run/phase.h"

/* After a success the tie is WRITING, or FINISHED if there is nothing to do. Nothing is written
 * until all input has proved good. Collective. */
Status run_enter_folder(Run *run, bool overwrite);

/* Closes the outputs, and unlocks the folder. `outcome` is that of the run. */
void run_leave_folder(Run *run, ExitCode outcome);

/* Call it once all outputs of the present time are written. */
void run_note_written(Run *run);

/* Safe after any failure. Collective. */
void run_destroy(Run *run);
