/* From one stage of a campaign to another. A change is made just before the first step of its
 * stage, and so after all outputs and callbacks of that time. All is collective but the first. */
#pragma once

#include "run/phase.h"

/* The stage that the next step belongs to. */
int run_stage_due(const Run *run);

/* Makes the solver of `stage` from the present state, mode by mode, and takes any open outputs
 * along. It refuses before it changes anything; a later failure spoils the state. */
Status run_change_stage(Run *run, int stage);

/* Gives up the state, for a checkpoint of `stage` to fill. */
void run_jump_to_stage(Run *run, int stage);

/* Gives a run that has just been prepared from the same campaign the state of `from`. */
Status run_copy_state(Run *run, Run *from);
