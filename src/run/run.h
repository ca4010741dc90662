/* The time loop, and its ways to end. */
#pragma once

#include "run/start.h"

/* Starts or resumes the case, and takes it to time.end or to an early stop. Collective. */
Status run_to_end(Run *run, bool overwrite);

/* These write nothing, and may pass time.end. Collective. */
Status run_advance(Run *run, double end);
Status run_step(Run *run);
