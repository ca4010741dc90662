#include "run/start.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "advice/disk.h"
#include "io/warnings_file.h"
#include "run/resume.h"

void run_note_written(Run *run) {
    run->written.step = run->clock.step;
    run->written.time = run->clock.time;
}

/* A state that has been spun up in memory may begin a folder, but must not pass for a whole run. */
static Status check_may_begin(Run *run, bool discards_results) {
    const char *folder = run->settings->output.directory;
    const double time = run->clock.time;
    if (time > 0 && run->tie != TIE_APART)
        return failure(EXIT_BAD_INPUT,
                       "this solver has already run to t = %g, so it cannot start %s again; make "
                       "a new one",
                       time, folder);
    if (time > 0 && discards_results && clock_finished(&run->clock))
        return failure(
            EXIT_BAD_INPUT,
            "this solver is at t = %g, so it has no step left to take, and would replace "
            "the results in %s by that one time; make a new one",
            time, folder);
    return disk_check_files(run_campaign(run), time);
}

static Status begin(Run *run, const Findings *found) {
    const Case *settings = run->settings;
    Log *log = run->team.log;
    TRY(run_hold_flow(run));
    TRY(run_check_stages_ahead(run));
    TRY(check_may_begin(run, found->has_results));
    TRY(run_set_up(run));
    log_note(log, "output: %s", settings->output.directory);
    if (found->start == START_AGAIN)
        log_note(log, "starting again from t = %g: the last run ended before any checkpoint",
                 run->clock.time);
    if (run->clock.time > 0 && (found->has_results || clock_finished(&run->clock)))
        log_warning(
            log, "the outputs in %s begin at t = %g, since the steps before were taken in memory",
            settings->output.directory, run->clock.time);
    TRY(ON_FIRST_RANK(run, folder_prepare(run_campaign(run), found->start, &run->lock)));
    run->tie = TIE_CUT;
    run->saved_step = -1;
    warnings_file_open(log, run->settings, false);
    if (run->team.rank == 0)
        disk_warn_if_short(run_campaign(run), log);
    TRY(outputs_open(&run->outputs, &run->flow, run_campaign(run), (OutputCounts){0}, 0));
    TRY(outputs_write_due(&run->outputs, &run->flow, &run->clock, true));
    return followers_open(&run->followers, &run->clock, true);
}

static Status resume(Run *run, const Findings *found) {
    const Case *settings = run->settings;
    OutputCounts counts;
    TRY(resume_from_checkpoint(run, found, &counts));
    run->phase = PHASE_CHANGED;
    run->saved_step = run->clock.step;
    run->outputs.counts = counts;
    run->campaign.stage[run->stage].time =
        settings->time; /* a checkpoint may have a say in the step */
    run_note_written(run);
    run->tie = clock_finished(&run->clock) ? TIE_FINISHED : TIE_CUT;
    if (run->tie == TIE_FINISHED)
        return SUCCESS;
    TRY(run_check_stages_ahead(run));
    TRY(disk_check_files(run_campaign(run), run->clock.time));
    const int64_t last_sound_step = run->stepper.last_sound_step;
    TRY(run_set_up(run));
    run->stepper.last_sound_step = last_sound_step; /* a growth may have begun before the stop */
    TRY(outputs_open(&run->outputs, &run->flow, run_campaign(run), counts, run->clock.step));
    TRY(ON_FIRST_RANK(run, folder_prepare(run_campaign(run), START_FROM_CHECKPOINT, &run->lock)));
    warnings_file_open(run->team.log, run->settings, true);
    log_note(run->team.log, "output: %s\nresuming from t = %g (step %" PRId64 ")",
             settings->output.directory, run->clock.time, run->clock.step);
    return followers_open(&run->followers, &run->clock, false);
}

/* The case may have gained forces or followers, and the state may have gone ahead. */
static Status go_on_from_memory(Run *run) {
    const Clock *clock = &run->clock;
    TRY(disk_check_files(run_campaign(run), clock->time));
    TRY(run_set_up(run));
    TRY(ON_FIRST_RANK(run, lock_take(&run->lock, run->settings->output.directory)));
    warnings_file_open(run->team.log, run->settings, true);
    TRY(outputs_open(&run->outputs, &run->flow, run_campaign(run), run->outputs.counts,
                     run->written.step));
    TRY(ON_FIRST_RANK(run, folder_write_case(run_campaign(run))));
    run->tie = TIE_CUT;
    TRY(followers_open(&run->followers, clock, false));
    if (clock->step == run->written.step)
        return SUCCESS;
    log_warning(
        run->team.log,
        "%s lacks outputs between t = %g and t = %g, since those steps were taken in memory "
        "or cut short",
        run->settings->output.directory, run->written.time, clock->time);
    TRY(followers_write_due(&run->followers, clock, clock->time, NULL, NULL));
    return outputs_write_due(&run->outputs, &run->flow, clock, false);
}

static Status find_finished(Run *run, double time) {
    run->tie = TIE_FINISHED;
    run->clock.time = run->written.time = time;
    run->saved_step = -1;
    (void)run_spoil(run,
                    failure(EXIT_BAD_INPUT,
                            "the run in %s has finished without a checkpoint, so its state is not "
                            "at hand; read its outputs, or overwrite it with a new solver",
                            run->settings->output.directory));
    return SUCCESS;
}

/* Every start replaces case.ini. 0 if there is none. */
static uint64_t mark_of_folder(const Run *run) {
    struct stat file;
    if (run->team.rank != 0 || stat(run_path(run, CASE_NAME).text, &file) != 0)
        return 0;
    return (uint64_t)file.st_mtim.tv_sec * 1000000000 + (uint64_t)file.st_mtim.tv_nsec +
           file.st_ino;
}

static Status enter(Run *run, bool overwrite) {
    if (run->tie == TIE_PAUSED || run->tie == TIE_FINISHED) {
        const bool as_left =
            team_max(&run->team, run->mark && run->mark == mark_of_folder(run)) > 0;
        if (!as_left)
            run->tie = TIE_CUT;
        else if (!overwrite && run->phase != PHASE_SPOILT)
            return run->tie == TIE_PAUSED ? go_on_from_memory(run) : SUCCESS;
    }
    Findings found = {0};
    TRY(ON_FIRST_RANK(run, folder_inspect(run_campaign(run), overwrite, &run->lock, &found)));
    MPI_Bcast(&found, sizeof found, MPI_BYTE, 0, run->team.comm);
    if (found.start == START_FROM_CHECKPOINT)
        return resume(run, &found);
    return found.start == START_NOT ? find_finished(run, found.finished_at) : begin(run, &found);
}

Status run_enter_folder(Run *run, bool overwrite) {
    TRY(enter(run, overwrite));
    if (run->tie != TIE_FINISHED) {
        run->tie = TIE_WRITING;
        run_note_written(run);
    }
    run->mark = mark_of_folder(run);
    return SUCCESS;
}

/* Where a step lacks its outputs, a checkpoint is the better way on, since that leaves no gap. And
 * after a file has failed, the counts of files cannot be trusted. */
static Tie tie_after(const Run *run, ExitCode outcome) {
    const bool lacks_outputs = run->written.step != run->clock.step;
    if (run->phase == PHASE_SPOILT ||
        (lacks_outputs && (run->saved_step >= 0 || outcome == EXIT_SYSTEM)))
        return TIE_CUT;
    return outcome == EXIT_DONE ? TIE_FINISHED : TIE_PAUSED;
}

void run_leave_folder(Run *run, ExitCode outcome) {
    if (run->tie == TIE_WRITING)
        run->tie = tie_after(run, outcome);
    outputs_close(&run->outputs);
    run->outputs = (Outputs){.counts = run->outputs.counts};
    warnings_file_close(run->team.log);
    lock_release(&run->lock);
}

void run_destroy(Run *run) {
    run_leave_folder(run, EXIT_SYSTEM);
    followers_destroy(&run->followers);
    stepper_destroy(&run->stepper);
    flow_destroy(&run->flow);
    campaign_free(&run->campaign);
}
