/* The wall clock, requests and the STOP file: when a run should stop, or write a checkpoint. */
#pragma once

#include "io/files.h"

typedef struct {
    const Team *team;
    Path stop_file;
    unsigned events; /* what all ranks found at the last look */

    /* In seconds of wall_clock(). Only rank 0 acts on these. */
    double launched, deadline, checkpoint_interval;
    double next_checkpoint, next_file_check, last_look;
    double longest_step, expected_step, checkpoint_seconds, slack;
    double snapshot_ratio; /* of its size to a checkpoint's: any step may have to write one */
    bool deadline_is_slurms, stepped;
} Stop;

/* Seconds since some fixed moment. */
double wall_clock(void);

/* `launched` is the wall_clock() from which run.wall_time counts. */
Stop stop_create(const Case *settings, const Team *team, double launched);

/* For work that writes nothing, and so has no limit or STOP file. */
Stop stop_on_request_alone(const Team *team);

/* Call before each step, with the signal or other `request` that this rank has had, or 0. The
 * limits on wall time spare the first step, and the files of any step, so that every run gets
 * somewhere. Collective. */
bool stop_requested(Stop *stop, int request, bool is_between_steps);

/* As of the last stop_requested(). */
bool stop_checkpoint_due(const Stop *stop);
const char *stop_reason(const Stop *stop); /* or NULL */
int stop_signal(const Stop *stop);         /* if the reason is one, or else 0 */

/* Tells the time at which a checkpoint began, which has just ended. */
void stop_note_checkpoint(Stop *stop, double began);

/* Removes a STOP file that was obeyed, so that the same command goes on. */
Status stop_acknowledge(const Stop *stop);

/* Before the look that precedes a change of stage, whose step may take far longer than any so far.
 */
void stop_expect_stage(Stop *stop, const Case *before, const Case *next);

/* After that change. */
void stop_enter_stage(Stop *stop, const Case *settings);
