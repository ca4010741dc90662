/* The entry points of whorl.h that make a solver and take it through time. */
#include <stdio.h>
#include <string.h>

#include "advice/mpi_setup.h"
#include "analysis/truncation.h"
#include "api/check.h"
#include "api/solver.h"
#include "base/mark.h"

#define MOST_INTERVALS 1e12 /* beyond this, adding one to the time is mostly round-off */

_Static_assert(sizeof(WhorlStatus) == offsetof(Status, cause), "it is the beginning of a Status");

/* Like errno, since the public structs have no room for them. */
static _Thread_local int last_cause;      // NOLINT(*-avoid-non-const-global-variables)
static _Thread_local WhorlLine last_line; // NOLINT(*-avoid-non-const-global-variables)

int whorl_cause(void) {
    return last_cause;
}

WhorlLine whorl_line_kind(void) {
    return last_line;
}

const char *whorl_version(void) {
    return WHORL_VERSION;
}

/* ---- Entering and leaving ---- */

WhorlStatus public_status(Status status) {
    WhorlStatus outcome;
    memcpy(&outcome, &status, sizeof outcome);
    last_cause = status.cause;
    return outcome;
}

Status require_given(bool is_given, const char *what) {
    return is_given ? SUCCESS : failure(EXIT_BAD_INPUT, "the argument `%s` is NULL", what);
}

static bool mpi_has_ended(void) {
    int ended = 0;
    MPI_Finalized(&ended);
    return ended;
}

Status call_begin(Whorl *solver, const char *entry, Call *call) {
    call->has_entered = false;
    if (!solver)
        return require_given(false, "solver");
    if (solver->is_busy)
        return failure(EXIT_BAD_INPUT, "the solver is in the middle of its work; a force gets the "
                                       "velocity, and can ask for nothing else but the grid");
    if (solver->run.team.size > 0 && mpi_has_ended())
        return failure(EXIT_BAD_INPUT, "MPI has ended; finish with the solver before that");
    call->has_entered = true;
    solver->entry = entry;
    solver->is_busy = true;
    host_save(&solver->host);
    rescue_begin(&call->rescue);
    return solver->ruin;
}

WhorlStatus call_end(Whorl *solver, Call *call, Status status) {
    if (call->has_entered) {
        rescue_end(&call->rescue);
        host_restore(&solver->host);
        solver->is_busy = false;
    }
    if (status.code == EXIT_STOPPED)
        status.cause = stop_signal(&solver->run.stop);
    return public_status(status);
}

Status call_out_of_memory(Whorl *solver) {
    solver->ruin = rescue_status(solver->run.team.size);
    return solver->ruin;
}

Status solver_meet_on_name(Whorl *solver, const char *argument) {
    char call[STATUS_MESSAGE_SIZE];
    snprintf(call, sizeof call, "%s(%.100s)", solver->entry, argument ? argument : "NULL");
    mpi_setup_warn_of_thread(solver->run.team.log);
    return roll_call(solver->roll, call, solver->number);
}

Status solver_meet_on_number(Whorl *solver, double argument) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", argument);
    return solver_meet_on_name(solver, text);
}

Status solver_meet(Whorl *solver) {
    return solver_meet_on_name(solver, "");
}

/* ---- The program's functions ---- */

static void write_to_log(void *context, bool is_warning, const char *line) {
    Whorl *solver = context;
    const LineKind kind = solver->log.kind;
    last_line = kind >= LINE_WARNING    ? WHORL_WARNING
                : kind == LINE_PROGRESS ? WHORL_PROGRESS
                                        : WHORL_NOTE;
    if (solver->options.log)
        AS_HOST(&solver->host, solver->options.log(solver->options.context, is_warning, line));
}

static int ask_if_interrupted(void *context) {
    Whorl *solver = context;
    int answer = 0;
    if (solver->options.interrupted)
        AS_HOST(&solver->host, answer = solver->options.interrupted(solver->options.context));
    anchor_hold(&solver->anchor, &solver->run);
    return answer;
}

static Status call_back(Whorl *solver, const Callback *callback) {
    const Run *run = &solver->run;
    const char *message = NULL;
    solver->is_busy = false;
    solver->callback_is_running = true;
    AS_HOST(&solver->host, message = callback->function(callback->context, solver));
    solver->callback_is_running = false;
    solver->is_busy = true;
    anchor_hold(&solver->anchor, &solver->run);
    TRY(solver->ruin);
    return roll_end_callback(solver->roll, solver->number,
                             user_outcome(&run->team, "a callback", run->clock.time, message));
}

/* A checkpoint is written after the callbacks of its time, so a resumed run does not repeat them.
 */
static Status call_those_due(void *context) {
    Whorl *solver = context;
    const Run *run = &solver->run;
    anchor_hold(&solver->anchor, &solver->run); /* a force has run, or another thread */
    const bool saved = run->saved_step == run->clock.step;
    for (Callback *each = solver->callback; each < solver->callback + solver->callbacks; each++) {
        const double multiple = clock_multiple(&run->clock, each->interval);
        const bool is_new = multiple >= 0 && multiple != each->served;
        each->served = multiple;
        if (is_new && !saved)
            TRY(call_back(solver, each));
    }
    return SUCCESS;
}

/* ---- Making a solver ---- */

Status solver_read(const Team *team, const CaseSource *source, Campaign *out, Status *without_end) {
    *out = (Campaign){0};
    TRY(ON_FIRST_OF(team, case_source_parse(source, out, without_end)));
    MPI_Bcast(without_end, sizeof *without_end, MPI_BYTE, 0, team->comm);
    MPI_Bcast(out, offsetof(Campaign, stage), MPI_BYTE, 0, team->comm);
    if (team->rank != 0)
        out->stage = allocate(out->count, sizeof *out->stage);
    MPI_Bcast(out->stage, out->count * (int)sizeof *out->stage, MPI_BYTE, 0, team->comm);
    return SUCCESS;
}

/* A text that has not changed keeps its address. */
static void replace_text(char **place, char *text) {
    const bool is_same = *place && strcmp(*place, text) == 0;
    free(is_same ? text : *place);
    *place = is_same ? *place : text;
}

void solver_format_case(Whorl *solver) {
    replace_text(&solver->case_text, campaign_format(run_campaign(&solver->run)));
    replace_text(&solver->stage_text, case_format(solver->run.settings));
}

static void forget_grid(WhorlGrid *grid) {
    for (int axis = 0; axis < AXES; axis++)
        free((void *)grid->coordinate[axis]);
    *grid = (WhorlGrid){0};
}

static void describe_grid(const Case *settings, const Team *team, WhorlGrid *grid) {
    const Box box = box_from_grid(&settings->grid);
    const Range planes = arrays_own_planes(settings, team);
    if (memcmp(grid->n, box.n, sizeof grid->n) == 0)
        return; /* the program may hold its coordinates */
    forget_grid(grid);
    *grid = (WhorlGrid){
        .first_z = planes.first, .planes = planes.count, .rank = team->rank, .ranks = team->size};
    for (int axis = 0; axis < AXES; axis++) {
        double *coordinate = allocate(box.n[axis], sizeof *coordinate);
        for (int64_t i = 0; i < box.n[axis]; i++)
            coordinate[i] = box_coordinate(&box, axis, i);
        grid->n[axis] = box.n[axis];
        grid->coordinate[axis] = coordinate;
    }
}

static void describe_case(void *context) {
    Whorl *solver = context;
    const Case *settings = solver->run.settings;
    Case coarse = *settings;
    if (truncation_is_asked_for(settings))
        memcpy(coarse.grid.n, settings->output.snapshot_n, sizeof coarse.grid.n);
    describe_grid(settings, &solver->run.team, &solver->grid);
    describe_grid(&coarse, &solver->run.team, &solver->truncated_grid);
    solver->fields =
        quantities_chosen(settings, ~(1U << OUTPUT_SUBGRID_STRESS) | settings->output.fields);
    solver->means = series_columns_of_case(settings);
    solver_format_case(solver);
}

static int64_t mark_of_case(const WhorlOptions *options) {
    int64_t mark = text_mark(0, options->path ? options->path : options->text);
    for (int i = 0; options->overrides && i < options->override_count; i++)
        mark = text_mark(mark, options->overrides[i]);
    return mark;
}

void solver_prepare(Whorl *solver) {
    Run *run = &solver->run;
    run->hooks = (Hooks){ask_if_interrupted, call_those_due, solver_equip, describe_case, solver};
    run_prepare(run, run->team.comm, &solver->log);
    host_add_threads(&solver->host, run->team.threads);
    solver->arrays.flow = &run->flow;
}

static Status create(Whorl *solver) {
    Run *run = &solver->run;
    mpi_setup_warn_of_foreign_launcher(&solver->log);
    TRY(ON_FIRST_RANK(run, case_source_take(&solver->source, &solver->options)));
    TRY(solver_read(&run->team, &solver->source, &run->campaign, &solver->without_end));
    solver_prepare(solver);
    mpi_setup_warn_of_different_cases(&run->team, mark_of_case(&solver->options));
    if (run_has_folder(run))
        return SUCCESS;
    TRY(run_hold_flow(run));
    TRY(run_check_stages(run, &run->campaign, 1,
                         failed(solver->without_end)
                             ? run->campaign.count - 1
                             : campaign_stage_before(&run->campaign, run->settings->time.end)));
    TRY(run_hold_state(run));
    run_set_up_early(run);
    return SUCCESS;
}

static WhorlStatus enter_create(Whorl *solver) {
    ENTER(solver, create(solver));
}

Whorl *solver_allocate(const WhorlOptions *options) {
    Whorl *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;
    solver->options = *options;
    solver->log = (Log){.write = write_to_log, .context = solver};
    return solver;
}

static bool mpi_is_running(void) {
    int started = 0;
    MPI_Initialized(&started);
    return started && !mpi_has_ended();
}

static Status check_communicator(MPI_Comm comm) {
    int joins_two_groups = 0;
    if (!mpi_is_running())
        return failure(EXIT_BAD_INPUT, "MPI is not running; start it first");
    if (comm == MPI_COMM_NULL)
        return failure(EXIT_BAD_INPUT, "the communicator is MPI_COMM_NULL");
    if (MPI_Comm_test_inter(comm, &joins_two_groups) != MPI_SUCCESS || joins_two_groups)
        return failure(EXIT_BAD_INPUT, "the communicator is not valid, or is one between groups");
    return SUCCESS;
}

static Status new_solver_on(MPI_Comm comm, const WhorlOptions *options, bool has_place,
                            Whorl **solver) {
    Roll *roll = NULL;
    int number = 0;
    MPI_Comm copy = MPI_COMM_NULL;
    TRY(check_communicator(comm));
    TRY(roll_join(comm, &roll, &number, &copy));
    const Team team = team_of(copy);
    Whorl *made = options ? solver_allocate(options) : NULL;
    const Status given = require_given(options && has_place, options ? "solver" : "options");
    const Status status = team_agree(&team, failed(given) ? given : allocated(made, sizeof *made));
    if (!made || failed(status)) {
        free(made);
        MPI_Comm_free(&copy);
        roll_release(roll);
        return status;
    }
    made->run.team = team;
    made->roll = roll;
    made->number = number;
    *solver = made;
    return SUCCESS;
}

WhorlStatus whorl_create(MPI_Comm comm, const WhorlOptions *options, Whorl **solver) {
    Whorl *made = NULL;
    if (solver)
        *solver = NULL;
    const Status refusal = new_solver_on(comm, options, solver != NULL, &made);
    if (!solver || !made)
        return public_status(refusal);
    const WhorlStatus status = enter_create(made);
    if (status.code == WHORL_OK)
        *solver = made;
    else
        whorl_destroy(made);
    return status;
}

WhorlStatus whorl_create_f(const MPI_Fint *comm, const WhorlOptions *options, Whorl **solver) {
    const bool given = comm && mpi_is_running();
    return whorl_create(given ? MPI_Comm_f2c(*comm) : MPI_COMM_WORLD, options, solver);
}

void whorl_destroy(Whorl *solver) {
    if (!solver || solver->is_busy || solver->callback_is_running || mpi_has_ended())
        return;
    run_destroy(&solver->run);
    arrays_destroy(&solver->arrays);
    forget_grid(&solver->grid);
    forget_grid(&solver->truncated_grid);
    free(solver->stage_text);
    free(solver->case_text);
    case_source_free(&solver->source);
    MPI_Comm_free(&solver->run.team.comm);
    roll_release(solver->roll);
    free(solver);
}

static Status check(Whorl *solver, int ranks) {
    TRY(case_source_take(&solver->source, &solver->options));
    TRY(case_source_parse(&solver->source, &solver->run.campaign, NULL));
    return check_case(&solver->run.campaign, ranks, &solver->log);
}

static WhorlStatus enter_check(Whorl *solver, int ranks) {
    ENTER(solver, check(solver, ranks));
}

WhorlStatus whorl_check(const WhorlOptions *options, int ranks) {
    if (!options)
        return public_status(require_given(false, "options"));
    Whorl *solver = solver_allocate(options);
    if (!solver)
        return public_status(allocated(NULL, sizeof *solver));
    const WhorlStatus status = enter_check(solver, ranks);
    campaign_free(&solver->run.campaign);
    case_source_free(&solver->source);
    free(solver);
    return status;
}

/* ---- Time ---- */

double whorl_time(const Whorl *solver) {
    return solver ? solver->run.clock.time : NAN;
}

int64_t whorl_steps(const Whorl *solver) {
    return solver ? solver->run.clock.step : -1;
}

static Status check_may_step(const Whorl *solver) {
    return solver->callback_is_running ? failure(EXIT_BAD_INPUT, "a callback cannot take steps")
                                       : SUCCESS;
}

static Status check_may_go_to(const Whorl *solver, double time) {
    for (int i = 0; i < solver->callbacks; i++)
        if (time / solver->callback[i].interval > MOST_INTERVALS)
            return failure(EXIT_BAD_INPUT,
                           "a callback's interval of %g goes over %g times into t = %g; raise it",
                           solver->callback[i].interval, MOST_INTERVALS, time);
    return SUCCESS;
}

static Status step(Whorl *solver) {
    TRY(check_may_step(solver));
    TRY(solver_meet(solver));
    TRY(check_may_go_to(solver, whorl_time(solver)));
    return run_step(&solver->run);
}

WhorlStatus whorl_step(Whorl *solver) {
    ENTER(solver, step(solver));
}

static Status advance(Whorl *solver, double time) {
    TRY(check_may_step(solver));
    TRY(solver_meet_on_number(solver, time));
    const double now = whorl_time(solver);
    const bool there = fabs(time - now) <= 4 * DBL_EPSILON * now;
    if (!there && !(time > now && isfinite(time)))
        return failure(EXIT_BAD_INPUT, "cannot advance to t = %.15g from t = %.15g", time, now);
    TRY(check_may_go_to(solver, time));
    return run_advance(&solver->run, there ? now : time);
}

WhorlStatus whorl_advance(Whorl *solver, double time) {
    ENTER(solver, advance(solver, time));
}

static Status run(Whorl *solver, bool overwrite) {
    TRY(check_may_step(solver));
    TRY(solver_meet_on_name(solver, overwrite ? "overwrite" : ""));
    TRY(solver->without_end);
    TRY(check_may_go_to(solver, solver->run.settings->time.end));
    anchor_drop(&solver->anchor, &solver->run);
    anchor_hold(&solver->anchor, &solver->run);
    const Status status = run_to_end(&solver->run, overwrite);
    solver_format_case(solver); /* a checkpoint may have a say in the step */
    return status;
}

WhorlStatus whorl_run(Whorl *solver, bool overwrite) {
    ENTER(solver, run(solver, overwrite));
}

static Status every(Whorl *solver, Callback callback) {
    TRY(solver_meet_on_number(solver, callback.interval));
    TRY(require_given(callback.function != NULL, "callback"));
    if (!(callback.interval > 0 && isfinite(callback.interval)))
        return failure(EXIT_BAD_INPUT, "the interval of a callback is %g; it must be above 0",
                       callback.interval);
    if (solver->callbacks == MAX_CALLBACKS)
        return failure(EXIT_BAD_INPUT, "a solver takes %d callbacks at most", MAX_CALLBACKS);
    solver->callback[solver->callbacks++] = callback;
    clock_add_landing(&solver->run.clock, callback.interval);
    clock_set_end(&solver->run.clock, solver->run.clock.limits.end);
    return SUCCESS;
}

WhorlStatus whorl_every(Whorl *solver, double interval, WhorlCallback *callback, void *context) {
    ENTER(solver, every(solver, (Callback){callback, context, interval, .served = -1}));
}
