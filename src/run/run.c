#include "run/run.h"

#include <inttypes.h>

#include "advice/doubts.h"
#include "advice/summary.h"
#include "case/duration.h"
#include "run/progress.h"
#include "run/stages.h"

#define NEVER DBL_MAX /* as the end of time */

static bool is_writing(const Run *run) {
    return run->tie == TIE_WRITING;
}

static bool checkpoints_are_on(const Run *run) {
    return is_writing(run) && run->settings->output.checkpoint_minutes > 0;
}

/* Whether the newest checkpoint was written during a growth that nothing has explained so far. */
static bool checkpoint_is_suspect(const Run *run) {
    return run->saved_step > run->stepper.last_sound_step;
}

static Status sync_tables(const Run *run) {
    TRY(outputs_sync(&run->outputs));
    return followers_sync(&run->followers);
}

/* A damaged or suspect checkpoint is replaced, and must not push out the sound one before it. */
static Status save(Run *run) {
    if (!checkpoints_are_on(run) ||
        (run->saved_step == run->clock.step && run->saved == SAVED_AS_IS))
        return SUCCESS;
    const double began = wall_clock();
    const Path previous = run_path(run, PREVIOUS_CHECKPOINT_NAME);
    const bool keep = run->saved != SAVED_BADLY && !checkpoint_is_suspect(run);
    TRY(sync_tables(run));
    TRY(checkpoint_write(run_path(run, CHECKPOINT_NAME).text, keep ? previous.text : NULL,
                         &run->flow, &run->stepper, followers_annex(&run->followers), &run->clock,
                         &run->outputs.counts));
    run->saved_step = run->clock.step;
    run->saved = SAVED_AS_IS;
    stop_note_checkpoint(&run->stop, began);
    return ON_FIRST_RANK(run, folder_record_checkpoint(run->settings));
}

/* A smaller step would carry on from a spoilt checkpoint as if nothing were wrong. */
static Status explain_failed_step(Run *run, Status status) {
    if (status.code != EXIT_BLOW_UP || !is_writing(run) || !checkpoint_is_suspect(run))
        return status;
    const Status noted = ON_FIRST_RANK(run, folder_record_spoilt(run->settings, run->saved_step));
    const bool has_earlier = path_exists(run_path(run, PREVIOUS_CHECKPOINT_NAME).text);
    return failure(EXIT_BLOW_UP,
                   "%s. The growth began after step %" PRId64 ", so " CHECKPOINT_NAME
                   " (step %" PRId64 ") is spoilt; %s%s",
                   status.message, run->stepper.last_sound_step, run->saved_step,
                   failed(noted) ? "remove it, and " : "",
                   has_earlier ? "the run goes on from " PREVIOUS_CHECKPOINT_NAME
                               : "start again with --overwrite");
}

static Status take_step(Run *run) {
    const Clock *clock = &run->clock;
    if (clock->next_time == NEVER ||
        (run->user_forces > 0 && clock->rate == 0 && clock->limits.dt == 0))
        return failure(EXIT_BAD_INPUT,
                       "the fluid is at rest at t = %g and no force acts yet, so "
                       "nothing limits the step; set time.dt",
                       clock->time);
    const Status status =
        is_writing(run) ? outputs_take_step(&run->outputs, &run->stepper, &run->flow, &run->clock)
                        : stepper_advance(&run->stepper, &run->flow, &run->clock);
    if (!failed(status)) {
        resolution_watch(&run->resolution, &run->flow, clock);
        return SUCCESS;
    }
    if (status.code != EXIT_BLOW_UP && !run->stepper.is_within_step)
        run_note_change(run, false);
    else
        (void)run_spoil(run,
                        failure(status.code == EXIT_BLOW_UP ? EXIT_BLOW_UP : EXIT_BAD_INPUT,
                                "the state is spoilt, so set it whole or make a new solver: %s",
                                status.message));
    return explain_failed_step(run, status);
}

/* The program may change the state there. */
static Status call_back(Run *run) {
    TRY(run->hooks.call_back(run->hooks.context));
    return run_set_up(run);
}

static void advise(Run *run) {
    if (run->has_been_advised)
        return;
    run->has_been_advised = true;
    doubts_about_case(run->settings, run->team.log);
    doubts_about_state(&run->flow, run->team.log);
    summary_warn_of_fast_diffusion(run->settings, run->clock.dt, run->team.log);
}

static bool must_stop(Run *run, bool is_between_steps) {
    if (is_between_steps && run_stage_due(run) != run->stage)
        stop_expect_stage(&run->stop, run->settings, &run->campaign.stage[run_stage_due(run)]);
    return stop_requested(&run->stop, run->hooks.interrupted(run->hooks.context), is_between_steps);
}

static Status end_early(const Run *run) {
    TRY(stop_acknowledge(&run->stop));
    if (!is_writing(run))
        return failure(EXIT_STOPPED,
                       "stopped by %s at t = %g (step %" PRId64 "); it can go on from memory",
                       stop_reason(&run->stop), run->clock.time, run->clock.step);
    return failure(EXIT_STOPPED, "\nstopped by %s at t = %g (step %" PRId64 "); %s",
                   stop_reason(&run->stop), run->written.time, run->written.step,
                   checkpoints_are_on(run)
                       ? "the same command continues from this checkpoint"
                       : "output.checkpoint_minutes = 0, so no run can continue from here");
}

static Status go_on_writing(void *run) {
    return must_stop(run, false) ? end_early(run) : SUCCESS;
}

/* No checkpoint can stand between the files of a step. So a step with very many begins with one,
 * and a stop among its files gives that step up. */
static Status take_written_step(Run *run) {
    Clock *clock = &run->clock;
    const bool floods = followers_flood(run->settings, clock);
    if (floods || stop_checkpoint_due(&run->stop))
        TRY(save(run));
    TRY(followers_expect_step(&run->followers, clock));
    TRY(take_step(run));
    TRY(followers_write_due(&run->followers, clock, clock->previous_time,
                            floods ? go_on_writing : NULL, run));
    TRY(outputs_write_due(&run->outputs, &run->flow, clock, false));
    run_note_written(run);
    return SUCCESS;
}

/* The checkpoint keeps the old stage's work from any failure of the new one. */
static Status begin_stage(Run *run, Progress *progress) {
    TRY(save(run));
    TRY(run_change_stage(run, run_stage_due(run)));
    if (progress)
        *progress = (Progress){0};
    progress_print(progress, &run->flow, &run->clock);
    return SUCCESS;
}

/* The time loop. `progress` may be NULL. */
static Status go(Run *run, int64_t last_step, Progress *progress) {
    const Clock *clock = &run->clock;
    advise(run);
    TRY(call_back(run));
    progress_print(progress, &run->flow, clock);
    while (!clock_finished(clock) && clock->step < last_step && !must_stop(run, true)) {
        if (run_stage_due(run) != run->stage)
            TRY(begin_stage(run, progress));
        advise(run); /* of a new stage */
        TRY(is_writing(run) ? take_written_step(run) : take_step(run));
        TRY(call_back(run));
        progress_update(progress, &run->flow, clock);
    }
    progress_print(progress, &run->flow, clock);
    TRY(save(run));
    return stop_reason(&run->stop) ? end_early(run) : SUCCESS;
}

static Status finish(const Run *run, double launched) {
    if (is_writing(run) && !checkpoints_are_on(run)) {
        TRY(sync_tables(run));
        TRY(ON_FIRST_RANK(run, folder_record_finish(run->settings, run->clock.time)));
    }
    char took[DURATION_TEXT_SIZE];
    format_duration(ceil(wall_clock() - launched), took);
    log_note(run->team.log, "\nfinished at t = %g (step %" PRId64 ") in %s", run->clock.time,
             run->clock.step, took);
    return SUCCESS;
}

static Status carry_out(Run *run, bool overwrite) {
    const double launched = wall_clock();
    clock_set_end(&run->clock, run->settings->time.end);
    TRY(run_has_folder(run) ? run_enter_folder(run, overwrite) : run_set_up(run));
    if (run->tie == TIE_FINISHED) {
        log_note(run->team.log, "the run in %s has already finished, at t = %g; %s",
                 run->settings->output.directory, run->written.time,
                 run->saved_step >= 0 ? "a later time.end extends it" : "--overwrite repeats it");
        return SUCCESS;
    }
    run->stop = stop_create(run->settings, &run->team, launched);
    const Status status = go(run, INT64_MAX, &(Progress){0});
    if (!failed(status) || status.code == EXIT_STOPPED)
        log_repeat_warnings(run->team.log);
    return failed(status) ? status : finish(run, launched);
}

Status run_to_end(Run *run, bool overwrite) {
    const Status status = carry_out(run, overwrite);
    run_leave_folder(run, status.code);
    return status;
}

static Status advance_in_memory(Run *run, double end, int64_t last_step) {
    TRY(run_set_up(run));
    clock_set_end(&run->clock, end);
    run->stop = stop_on_request_alone(&run->team);
    return go(run, last_step, NULL);
}

Status run_advance(Run *run, double end) {
    return advance_in_memory(run, end, INT64_MAX);
}

Status run_step(Run *run) {
    const double end = run->settings->time.end;
    return advance_in_memory(run, run->clock.time < end ? end : NEVER, run->clock.step + 1);
}
