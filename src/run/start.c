#include "run/start.h"

#include <inttypes.h>
#include <sys/stat.h>

#include "advice/disk.h"
#include "advice/node.h"
#include "advice/resources.h"
#include "advice/summary.h"
#include "io/initial_state.h"
#include "io/warnings_file.h"
#include "run/release.h"
#include "run/resume.h"

void run_prepare(Run *run, MPI_Comm comm, Log *log) {
    run->team = flow_team(&run->settings, comm);
    run->lock.log = run->team.log = run->team.rank == 0 ? log : NULL;
    run->clock = clock_from_case(&run->settings);
    run->saved_step = -1;
}

Status run_hold_flow(Run *run) {
    if (run->flow.engine)
        return SUCCESS;
    const Team *team = &run->team;
    EngineKind kind = ENGINE_AUTO;
    char reason[STATUS_MESSAGE_SIZE];
    double bytes = 0;
    TRY(flow_choose_engine(&run->settings, &kind, reason, sizeof reason));
    TRY(release_share_count(run, false));
    TRY(resources_check(&run->settings, team, kind, &bytes));
    const Status created = flow_create(&run->settings, team, &run->flow);
    if (failed(created))
        flow_destroy(&run->flow);
    TRY(created);
    summary_print(&run->settings, kind, run->flow.slab.isa, reason, team->log);
    log_note(run->team.log, "memory: %s in all, on %d rank%s of %d thread%s", size_of(bytes).text,
             team->size, plural(team->size), team->threads, plural(team->threads));
    return SUCCESS;
}

static Status hold_stepper(Run *run) {
    if (!run->has_stepper) {
        stepper_destroy(&run->stepper); /* of an attempt that failed */
        TRY(stepper_create(&run->flow, &run->stepper));
    }
    run->has_stepper = true;
    return SUCCESS;
}

/* What this rank may take while the flow exists and its stepper does not yet: half of what is left,
 * since a node without a control group also runs other programs. Collective. */
static double spare_bytes(const Flow *flow) {
    MPI_Comm comm;
    MPI_Comm_split_type(flow->slab.team.comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &comm);
    const int node_ranks = team_of(comm).size;
    MPI_Comm_free(&comm);
    const int64_t taken = flow_bytes(&flow->settings, &flow->slab, flow->engine_kind, node_ranks);
    return (node_memory().limit / node_ranks - (double)taken) / 2;
}

/* The stepper comes after the initial field, which may need the memory first. */
Status run_hold_state(Run *run) {
    if (run->has_state)
        return SUCCESS;
    const Case *settings = &run->settings;
    TRY(run_hold_flow(run));
    TRY(ON_FIRST_RANK(run, summary_describe_start(settings, run->team.log)));
    TRY(initial_state_fill(&run->flow, spare_bytes(&run->flow)));
    TRY(hold_stepper(run));
    run->has_state = true;
    return SUCCESS;
}

Status run_set_up(Run *run) {
    TRY(run->spoilt);
    if (run->is_set_up)
        return SUCCESS;
    if (run->user_forces < run->settings.forcing.user_forces)
        return failure(EXIT_BAD_INPUT,
                       "forcing.user_forces = %d, but %d have been added; this case belongs to a "
                       "Python or C program with forces of its own, so run that",
                       (int)run->settings.forcing.user_forces, run->user_forces);
    TRY(run_hold_state(run));
    TRY(stepper_start(&run->stepper, &run->flow, &run->clock));
    TRY(release_particles(run));
    run->is_set_up = true;
    return SUCCESS;
}

void run_set_up_early(Run *run) {
    if (run->user_forces == 0)
        (void)run_set_up(run);
}

void run_note_change(Run *run) {
    release_note_change(run);
    run->is_set_up = false;
    run->stepper.history.remembered = 0;
    run->stepper.control = (StepControl){0}; /* whose budget lacks the change */
}

static Status start_from_zero(Run *run, Start start) {
    const Case *settings = &run->settings;
    if (run->has_run && run->clock.step > 0)
        return failure(EXIT_BAD_INPUT,
                       "this solver has already run to t = %g, so it cannot start %s again; make "
                       "a new one",
                       run->clock.time, settings->output.directory);
    TRY(run_set_up(run));
    log_note(run->team.log, "output: %s", settings->output.directory);
    if (start == START_AGAIN)
        log_note(run->team.log,
                 "starting again from t = 0: the last run ended before any checkpoint");
    TRY(ON_FIRST_RANK(run, folder_prepare(settings, start, &run->lock)));
    warnings_file_open(run->team.log, &run->settings, false);
    if (run->team.rank == 0)
        disk_warn_if_short(settings, run->team.log);
    TRY(outputs_open(&run->outputs, &run->flow, (OutputCounts){0}, 0));
    return outputs_write_due(&run->outputs, &run->flow, &run->clock);
}

static Status resume(Run *run, const Findings *found) {
    const Case *settings = &run->settings;
    OutputCounts counts;
    TRY(release_share_count(run, true));
    TRY(run_hold_flow(run));
    TRY(hold_stepper(run));
    const Status read = resume_from_checkpoint(run, found, &counts);
    if (read.code != EXIT_BAD_INPUT) /* which is found before any field is read */
        run->spoilt = read;
    TRY(read);
    run->settings.time = run->flow.settings.time; /* the checkpoint may have a say in the step */
    run->has_state = true;
    run->is_set_up = false;
    run->saved_step = run->clock.step;
    run->finished_before = clock_finished(&run->clock);
    if (run->finished_before)
        return SUCCESS;
    const int64_t last_sound_step = run->stepper.last_sound_step;
    TRY(run_set_up(run));
    run->stepper.last_sound_step = last_sound_step; /* a growth may have begun before the stop */
    TRY(outputs_open(&run->outputs, &run->flow, counts, run->clock.step));
    TRY(ON_FIRST_RANK(run, folder_prepare(settings, START_FROM_CHECKPOINT, &run->lock)));
    warnings_file_open(run->team.log, &run->settings, true);
    log_note(run->team.log, "output: %s\nresuming from t = %g (step %" PRId64 ")",
             settings->output.directory, run->clock.time, run->clock.step);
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

static Status go_on_from_memory(Run *run) {
    run->finished_before = clock_finished(&run->clock);
    if (run->finished_before)
        return SUCCESS;
    TRY(ON_FIRST_RANK(run, lock_take(&run->lock, run->settings.output.directory)));
    warnings_file_open(run->team.log, &run->settings, true);
    TRY(run_set_up(run));
    return outputs_open(&run->outputs, &run->flow, run->outputs.counts, run->clock.step);
}

Status run_start(Run *run, bool overwrite) {
    clock_set_end(&run->clock, run->settings.time.end);
    run->finished_before = false;
    if (!run_has_folder(run))
        return run_set_up(run);
    const bool as_left = run->folder_mark != 0 && run->folder_mark == mark_of_folder(run);
    if (run->has_run && team_max(&run->team, as_left) > 0 && !overwrite && !failed(run->spoilt))
        return go_on_from_memory(run);
    Findings found = {0};
    TRY(ON_FIRST_RANK(run, folder_inspect(&run->settings, overwrite, &run->lock, &found)));
    MPI_Bcast(&found, sizeof found, MPI_BYTE, 0, run->team.comm);
    if (found.start == START_FROM_CHECKPOINT)
        return resume(run, &found);
    if (found.start != START_NOT)
        return start_from_zero(run, found.start);
    run->finished_before = true;
    run->clock.time = found.finished_at;
    run->spoilt = failure(EXIT_BAD_INPUT,
                          "the run in %s has finished without a checkpoint, so its state is not "
                          "at hand; read its outputs, or overwrite it with a new solver",
                          run->settings.output.directory);
    return SUCCESS;
}

void run_leave_folder(Run *run, bool may_go_on) {
    if (run->outputs.settings) {
        run->has_run = true;
        run->folder_mark = may_go_on ? mark_of_folder(run) : 0;
    }
    outputs_close(&run->outputs);
    run->outputs = (Outputs){.counts = run->outputs.counts};
    warnings_file_close(run->team.log);
    lock_release(&run->lock);
}

void run_destroy(Run *run) {
    run_leave_folder(run, false);
    particles_destroy(&run->particles);
    stepper_destroy(&run->stepper);
    flow_destroy(&run->flow);
}
