/* Keeps a run with its output folder when the program changes its working directory. Otherwise the
 * rest of its files would go elsewhere, perhaps over those of another run. Not collective. */
#pragma once

#include "run/run_state.h"

/* Start from zeros. */
typedef struct {
    Path home; /* the working directory that output.directory starts from; empty if none matters */
} Anchor;

/* Call it as whorl_run() begins. Until a run has used its folder, that follows the program. */
void anchor_drop(Anchor *anchor, const Run *run);

/* Call it after the program's code has run. If that has moved, the run's paths become absolute. */
void anchor_hold(Anchor *anchor, Run *run);
