/* How a run comes by its particles. */
#pragma once

#include "run/run_state.h"

/* Where they start from a file, sets particles.count in the settings, so that memory and disk can
 * be counted. If `resuming`, a checkpoint may tell it, and that file is then not needed. Neither of
 * these two is collective. */
Status release_count(Case *settings, bool resuming, Log *log);

/* Also refuses all that a release would. */
Status release_check(Case *settings, Log *log);

/* The same count on every rank of a run. */
Status release_share_count(Run *run, bool resuming);

/* Call once the stepper has started. Places and releases the case's particles, unless a checkpoint
 * or a program has brought them, and has them follow the flow. Collective. */
Status release_particles(Run *run);

/* Call when the state or the model is about to be changed by hand. */
void release_note_change(Run *run);
