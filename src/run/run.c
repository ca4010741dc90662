#include "run/run.h"

#include <inttypes.h>

#include "advice/doubts.h"
#include "advice/summary.h"
#include "case/duration.h"

#define NEVER DBL_MAX /* as the end of time */

static bool checkpoints_are_on(const Run *run) {
    return run_has_folder(run) && run->settings.output.checkpoint_minutes > 0;
}

/* Whether the newest checkpoint was written during a growth that nothing has explained so far. */
static bool checkpoint_is_suspect(const Run *run) {
    return run->saved_step > run->stepper.last_sound_step;
}

/* A damaged or suspect checkpoint is replaced, and must not push out the sound one before it. */
static Status save(Run *run) {
    if (!checkpoints_are_on(run) || run->saved_step == run->clock.step)
        return SUCCESS;
    const double began = wall_clock();
    const Path previous = run_path(run, PREVIOUS_CHECKPOINT_NAME);
    const bool keep = !run->checkpoint_is_damaged && !checkpoint_is_suspect(run);
    TRY(outputs_sync(&run->outputs));
    TRY(checkpoint_write(run_path(run, CHECKPOINT_NAME).text, keep ? previous.text : NULL,
                         &run->flow, &run->stepper, &run->particles, &run->clock,
                         &run->outputs.counts));
    run->saved_step = run->clock.step;
    run->checkpoint_is_damaged = false;
    stop_note_checkpoint(&run->stop, began);
    return ON_FIRST_RANK(run, folder_record_checkpoint(&run->settings));
}

/* A smaller step would carry on from a spoilt checkpoint as if nothing were wrong. */
static Status explain_failed_step(Run *run, Status status) {
    if (status.code != EXIT_BLOW_UP || !checkpoint_is_suspect(run))
        return status;
    const Status noted = ON_FIRST_RANK(run, folder_record_spoilt(&run->settings, run->saved_step));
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
    const Status status = stepper_advance(&run->stepper, &run->flow, &run->clock);
    if (!failed(status)) {
        resolution_watch(&run->resolution, &run->flow, clock);
        return SUCCESS;
    }
    if (status.code != EXIT_BLOW_UP && !run->stepper.is_within_step)
        run_note_change(run);
    else
        run->spoilt = failure(status.code == EXIT_BLOW_UP ? EXIT_BLOW_UP : EXIT_BAD_INPUT,
                              "the state is spoilt, so set it whole or make a new solver: %s",
                              status.message);
    return explain_failed_step(run, status);
}

/* The program may change the state there. */
static Status call_back(Run *run) {
    TRY(run->hooks.call_back(run->hooks.context));
    return run_set_up(run);
}

static Status begin(Run *run) {
    if (!run->has_begun) {
        doubts_about_case(&run->settings, run->team.log);
        doubts_about_state(&run->flow, run->team.log);
        summary_warn_of_fast_diffusion(&run->settings, run->clock.dt, run->team.log);
    }
    run->has_begun = true;
    return call_back(run);
}

static bool must_stop(Run *run) {
    return stop_requested(&run->stop, run->hooks.interrupted(run->hooks.context));
}

static Status advance(Run *run) {
    progress_print(&run->progress, &run->flow, &run->clock);
    while (!clock_finished(&run->clock) && !must_stop(run)) {
        if (stop_checkpoint_due(&run->stop))
            TRY(save(run));
        TRY(outputs_expect_step(&run->outputs, &run->clock));
        TRY(take_step(run));
        if (run_has_folder(run))
            TRY(outputs_write_due(&run->outputs, &run->flow, &run->clock));
        TRY(call_back(run));
        progress_update(&run->progress, &run->flow, &run->clock);
    }
    progress_print(&run->progress, &run->flow, &run->clock);
    return save(run);
}

static Status end_early(const Run *run) {
    TRY(stop_acknowledge(&run->stop));
    return failure(EXIT_STOPPED, "\nstopped by %s at t = %g (step %" PRId64 "); %s",
                   stop_reason(&run->stop), run->clock.time, run->clock.step,
                   !run_has_folder(run) ? "it can go on from memory"
                   : checkpoints_are_on(run)
                       ? "the same command continues from this checkpoint"
                       : "output.checkpoint_minutes = 0, so no run can continue from here");
}

static Status finish(const Run *run, double launched) {
    if (run_has_folder(run) && !checkpoints_are_on(run)) {
        TRY(outputs_sync(&run->outputs));
        TRY(ON_FIRST_RANK(run, folder_record_finish(&run->settings, run->clock.time)));
    }
    char took[DURATION_TEXT_SIZE];
    format_duration(ceil(wall_clock() - launched), took);
    log_note(run->team.log, "\nfinished at t = %g (step %" PRId64 ") in %s", run->clock.time,
             run->clock.step, took);
    return SUCCESS;
}

static Status carry_out(Run *run, bool overwrite) {
    const double launched = wall_clock();
    TRY(run_start(run, overwrite));
    if (run->finished_before) {
        log_note(run->team.log, "the run in %s has already finished, at t = %g; %s",
                 run->settings.output.directory, run->clock.time,
                 run->saved_step >= 0 ? "a later time.end extends it" : "--overwrite repeats it");
        return SUCCESS;
    }
    if (run_has_folder(run))
        TRY(outputs_add_particles(&run->outputs, &run->particles, &run->clock));
    TRY(begin(run));
    run->stop = stop_create(&run->settings, &run->team, launched);
    TRY(advance(run));
    log_repeat_warnings(run->team.log);
    return clock_finished(&run->clock) ? finish(run, launched) : end_early(run);
}

Status run_to_end(Run *run, bool overwrite) {
    run->progress = (Progress){0};
    const Status status = carry_out(run, overwrite);
    const bool between_steps = !failed(status) || status.code == EXIT_STOPPED ||
                               (status.code == EXIT_CALLBACK && run->is_set_up);
    run_leave_folder(run, between_steps);
    return status;
}

static Status advance_in_memory(Run *run, double end, int64_t last_step) {
    TRY(run_set_up(run));
    clock_set_end(&run->clock, end);
    run->stop = stop_on_request_alone(&run->team);
    TRY(begin(run));
    while (!clock_finished(&run->clock) && run->clock.step < last_step) {
        if (must_stop(run))
            return failure(EXIT_STOPPED, "stopped by %s at t = %g (step %" PRId64 ")",
                           stop_reason(&run->stop), run->clock.time, run->clock.step);
        TRY(take_step(run));
        TRY(call_back(run));
    }
    return SUCCESS;
}

Status run_advance(Run *run, double end) {
    return advance_in_memory(run, end, INT64_MAX);
}

Status run_step(Run *run) {
    const double end = run->settings.time.end;
    return advance_in_memory(run, run->clock.time < end ? end : NEVER, run->clock.step + 1);
}
