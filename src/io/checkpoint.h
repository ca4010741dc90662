/* A checkpoint: all that a run needs to go on with the same bits. docs/restart.md has its layout.
 */
#pragma once

#include "io/outputs.h"
#include "stepping/stepper.h"

/* Writes `path`. Unless `previous` is NULL, the file that it replaces is kept under that name.
 * Nothing else changes, but the owners of records list them by pointer. Collective. */
Status checkpoint_write(const char *path, const char *previous, Flow *flow, Stepper *stepper,
                        const Particles *particles, Clock *clock, OutputCounts *counts);

/* Fails with EXIT_BAD_INPUT if the flow's case cannot go on from this file, and with EXIT_SYSTEM if
 * the file is damaged; another may then be tried. If it has no particles, those that have not
 * moved are left to be released again. Collective. */
Status checkpoint_read(const char *path, Flow *flow, Stepper *stepper, Particles *particles,
                       Clock *clock, OutputCounts *counts);

/* About the size of the file. Not collective. */
double checkpoint_file_bytes(const Case *settings);
