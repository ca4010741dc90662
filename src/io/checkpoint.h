/* A checkpoint: all that a run needs to go on with the same bits. docs/restart.md has its layout.
 */
#pragma once

#include "io/hdf5_reader.h"
#include "io/hdf5_writer.h"
#include "io/outputs.h"
#include "stepping/stepper.h"

#define CHECKPOINT_NAME "checkpoint.h5"
#define PREVIOUS_CHECKPOINT_NAME "checkpoint.previous.h5"

/* What others than the flow keep in the file, with checksums of their own. Both are collective. */
typedef struct {
    void *owner;
    /* Is called before hdf5_share(), to lay the arrays out, and after it, to fill them. */
    void (*write)(void *owner, Hdf5Writer *file, bool is_laid_out);
    Status (*read)(void *owner, const Hdf5Reader *file, const Case *written_by);
} Annex;

/* Writes `path`. Unless `previous` is NULL, the file that it replaces is kept under that name.
 * Nothing else changes, but the owners of records list them by pointer. Collective. */
Status checkpoint_write(const char *path, const char *previous, Flow *flow, Stepper *stepper,
                        Annex annex, Clock *clock, OutputCounts *counts);

/* Where in its run a checkpoint stands. */
typedef struct {
    double time, stage_start;
    Case settings; /* of that stage */
} Moment;

/* Reads no field, and fails like checkpoint_read(). `first` is the run's first stage. Not
 * collective. */
Status checkpoint_moment(const char *path, const Case *first, Moment *moment);

/* Fails with EXIT_BAD_INPUT if the flow's case cannot go on from this file, and with EXIT_SYSTEM if
 * the file is damaged; another may then be tried. Collective. */
Status checkpoint_read(const char *path, Flow *flow, Stepper *stepper, Annex annex, Clock *clock,
                       OutputCounts *counts);

/* Whether the right-hand sides that a run has kept under one case are those of another, which
 * case_check_resumable() allows. */
bool history_serves(const Model *model, const Case *before, const Case *now);

/* About the size of the file, without an annex. Not collective. */
double checkpoint_file_bytes(const Case *settings);
