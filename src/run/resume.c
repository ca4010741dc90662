#include "run/resume.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "io/hdf5_reader.h"
#include "run/stages.h"

/* The pause doubles after each attempt, and comes to 1.5 s in all. */
enum { ATTEMPTS = 5, FIRST_PAUSE_NANOSECONDS = 100 * 1000 * 1000 };

typedef struct {
    Status status;
    int system_error;    /* the errno value behind a failure, or 0 if the file itself is at fault */
    bool is_not_of_file; /* the solver could not be made, so no other file would help */
} Reading;

static herr_t note_system_error(hid_t stack, void *first_error) {
    (void)stack;
    if (*(int *)first_error == 0)
        *(int *)first_error = hdf5_obstacle();
    return 0;
}

/* A checkpoint at the very start of a stage may be from before the change, or from after it. */
static Status find_stage(Run *run, const char *path, int *stage) {
    const Campaign *campaign = run_campaign(run);
    Moment moment;
    TRY(team_agree(&run->team, checkpoint_moment(path, campaign->stage, &moment)));
    *stage = campaign_stage_before(campaign, moment.time);
    *stage +=
        moment.stage_start == moment.time && campaign_next_start(campaign, *stage) == moment.time;
    return case_check_resumable_at(&moment.settings, &campaign->stage[*stage], moment.time);
}

static Reading read_into_stage(Run *run, const char *path, OutputCounts *counts, int *error) {
    int stage = 0;
    H5Eset_auto2(H5E_DEFAULT, note_system_error, error);
    Status status = run->campaign.count > 1 ? find_stage(run, path, &stage) : SUCCESS;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    if (failed(status))
        return (Reading){.status = status};
    if (stage != run->stage)
        run_jump_to_stage(run, stage);
    if (failed(status = run_make_room(run)))
        return (Reading){status, .is_not_of_file = true};
    H5Eset_auto2(H5E_DEFAULT, note_system_error, error);
    status = checkpoint_read(path, &run->flow, &run->stepper, followers_annex(&run->followers),
                             &run->clock, counts);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    if (status.code != EXIT_BAD_INPUT) /* which is found before any field is read */
        (void)run_spoil(run, failure(EXIT_SYSTEM,
                                     "the state is spoilt, since it could not be restored from %s; "
                                     "run again, or make a new solver",
                                     path));
    return (Reading){.status = status};
}

/* Every failing HDF5 call is watched, since the next call wipes out the cause. */
static Reading read_once(Run *run, const char *path, OutputCounts *counts) {
    path_refresh(path);
    int error = (int)team_max(&run->team, access(path, R_OK) == 0 ? 0 : errno);
    if (error)
        return (Reading){file_failure("read", path, error), .system_error = error};
    const Reading reading = read_into_stage(run, path, counts, &error);
    const Status status = reading.status;
    if (reading.is_not_of_file)
        return reading;
    error = failed(status) ? (int)team_max(&run->team, error) : 0;
    return (Reading){error && error != EBUSY ? file_failure("read", path, error) : status,
                     .system_error = error};
}

static bool is_fault_of_file(Reading reading) {
    return reading.status.code == EXIT_SYSTEM && !reading.is_not_of_file;
}

/* Even damage has to show twice, since a network may spoil one read without a word. */
static Reading read_patiently(Run *run, const char *name, OutputCounts *counts) {
    const Path path = run_path(run, name);
    Reading reading = read_once(run, path.text, counts);
    for (int attempt = 1; attempt < ATTEMPTS && is_fault_of_file(reading); attempt++) {
        const bool seemed_damaged = !reading.system_error;
        const long pause = seemed_damaged ? 0 : (long)FIRST_PAUSE_NANOSECONDS << (attempt - 1);
        nanosleep(&(struct timespec){.tv_nsec = pause}, NULL);
        reading = read_once(run, path.text, counts);
        if (seemed_damaged && !reading.system_error)
            break;
    }
    return reading;
}

static Status unreadable(Reading reading, bool has_previous) {
    return failure(EXIT_SYSTEM, "%s; nothing was changed, so run the same command again%s",
                   reading.status.message,
                   has_previous ? ". If the error stays, move that file away, and the run goes on "
                                  "from " PREVIOUS_CHECKPOINT_NAME
                                : "");
}

static Reading read_unless_spoilt(Run *run, const Findings *found, const char *name,
                                  OutputCounts *counts) {
    Reading reading = read_patiently(run, name, counts);
    if (!failed(reading.status) && run->clock.step == found->spoilt_step)
        reading.status =
            failure(EXIT_SYSTEM, "%s is spoilt: it was written during the growth of a blow-up",
                    run_path(run, name).text);
    return reading;
}

Status resume_from_checkpoint(Run *run, const Findings *found, OutputCounts *counts) {
    const Reading newest = read_unless_spoilt(
        run, found, found->has_checkpoint ? CHECKPOINT_NAME : PREVIOUS_CHECKPOINT_NAME, counts);
    const bool has_earlier = found->has_checkpoint && found->has_previous;
    if (newest.system_error)
        return unreadable(newest, has_earlier);
    if (!failed(newest.status))
        run->saved = SAVED_AS_IS;
    if (!is_fault_of_file(newest))
        return newest.status;
    const char *fault = newest.status.message;
    if (!has_earlier)
        return failure(EXIT_SYSTEM, "%s, and there is no earlier one; --overwrite starts again",
                       fault);
    const Reading earlier = read_unless_spoilt(run, found, PREVIOUS_CHECKPOINT_NAME, counts);
    if (earlier.system_error)
        return unreadable(earlier, false);
    if (is_fault_of_file(earlier))
        return failure(EXIT_SYSTEM, "%s, and %s; --overwrite starts again", fault,
                       earlier.status.message);
    TRY(earlier.status);
    run->saved = SAVED_BADLY;
    log_warning(run->team.log, "%s; using " PREVIOUS_CHECKPOINT_NAME, fault);
    return SUCCESS;
}
