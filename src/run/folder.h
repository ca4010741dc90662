/* The output folder as a whole: what an earlier run left there, and what may become of it. Only
 * rank 0 calls these. */
#pragma once

#include "case/campaign.h"
#include "io/lock.h"

#define CASE_NAME "case.ini"

typedef enum {
    START_ANEW,
    START_AGAIN, /* the same run was cut before its first checkpoint */
    START_FROM_CHECKPOINT,
    START_NOT, /* it has finished */
} Start;

typedef struct {
    Start start;
    bool has_results, has_checkpoint, has_previous;
    double finished_at;  /* with START_NOT */
    int64_t spoilt_step; /* of a checkpoint that a blow-up has spoilt, or -1 */
} Findings;

/* Locks the folder if it exists, and decides how the case starts there. Fails with EXIT_BAD_INPUT
 * if that would lose anything. Changes no result. */
Status folder_inspect(const Campaign *campaign, bool overwrite, Lock *lock, Findings *findings);

/* Fails if a run without --overwrite would be refused, as far as the folder's case.ini shows. Takes
 * no lock, and changes nothing. */
Status folder_forecast(const Campaign *campaign, Log *log);

/* Of the newest checkpoint that can be read, or 0. */
double folder_checkpoint_time(const Case *settings);

/* Creates and locks the folder if need be, removes the results that a start from 0 replaces, and
 * writes case.ini. */
Status folder_prepare(const Campaign *campaign, Start start, Lock *lock);

Status folder_write_case(const Campaign *campaign);

/* From now on the folder holds more than a start from 0 may replace. */
Status folder_record_checkpoint(const Case *settings);

/* No run may go on from the checkpoint of `step`. That holds until the next one is written. */
Status folder_record_spoilt(const Case *settings, int64_t step);

/* For a run that writes no checkpoints, which would show it. */
Status folder_record_finish(const Case *settings, double time);
