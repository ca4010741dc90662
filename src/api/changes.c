/* The entry points of whorl.h that make a solver from another's state: a change, and a copy. */
#include <stdio.h>
#include <string.h>

#include "advice/disk.h"
#include "api/solver.h"
#include "base/mark.h"
#include "case/number.h"
#include "case/text.h"
#include "run/stages.h"

/* ---- A change ---- */

/* The keys that hold for a whole run, and that a program may change all the same. */
typedef struct {
    bool end, folder;
} WholeRun;

static bool is_key(const char *name, const char *wanted) {
    char *copy = text_copy(name);
    const bool is = names_match(text_trim(copy), wanted);
    free(copy);
    return is;
}

/* Turns "section.key=value" into "section.key@now=value", and "-section.key" into its default. */
static Status add_override(CaseSource *source, const char *override, double now, WholeRun *given) {
    TRY(require_given(override != NULL, "overrides"));
    const size_t length = strcspn(override, "=");
    const bool is_left_out = !override[length] && override[0] == '-';
    if (memchr(override, '@', length) || (!override[length] && !is_left_out))
        return failure(EXIT_BAD_INPUT,
                       "a change begins now, and takes section.key=value; not \"%.60s\"", override);
    char *text = allocate((int64_t)strlen(override) + 2 * (int64_t)NUMBER_TEXT_SIZE, 1),
         time[NUMBER_TEXT_SIZE];
    memcpy(text, override + is_left_out, length - is_left_out);
    const bool is_end = is_key(text, "time.end"), is_folder = is_key(text, "output.directory");
    given->end |= is_end;
    given->folder |= is_folder;
    sprintf(text + strlen(text), "@%s%s", format_number(now, time),
            is_left_out ? "=default" : override + length);
    case_source_add(source, is_end || is_folder ? override : text);
    free(text);
    return SUCCESS;
}

static Status check_whole_run(const Whorl *solver, WholeRun given, const Case *changed) {
    const Run *run = &solver->run;
    if (given.folder && run->tie != TIE_APART)
        return failure(EXIT_BAD_INPUT,
                       "output.directory cannot change once a run has used it; change a copy");
    if ((given.end || given.folder) && solver->callback_is_running)
        return failure(EXIT_BAD_INPUT,
                       "a callback can change neither time.end nor output.directory");
    if (given.end && run->clock.time > 0 && changed->time.end <= run->clock.time &&
        changed->time.end != run->settings->time.end)
        return failure(EXIT_BAD_INPUT, "time.end = %g does not lie ahead of t = %g",
                       changed->time.end, run->clock.time);
    return SUCCESS;
}

/* Nothing changes until the stage, and all that follow from it, have proved good. */
static Status try_change(Whorl *solver, int count, const char *const overrides[],
                         CaseSource *source, Campaign *campaign) {
    Run *run = &solver->run;
    const double now = run->clock.time;
    WholeRun given = {0};
    Status status = SUCCESS, without_end;
    for (int i = 0; i < count && !failed(status); i++)
        status = add_override(source, overrides[i], now, &given);
    TRY(team_agree(&run->team, status));
    TRY(solver_read(&run->team, source, campaign, &without_end));
    TRY(check_whole_run(solver, given, campaign->stage));
    TRY(solver_check_forces(solver, campaign));
    TRY(run_set_up(run));
    const Case *first = campaign->stage;
    const Path folder = path_of("%s", first->output.directory);
    const int stage = campaign_stage_before(campaign, nextafter(now, INFINITY));
    const int last =
        campaign_stage_before(campaign, failed(without_end) ? INFINITY : first->time.end);
    TRY(run_check_stages(run, campaign, stage, (int)max_int(stage, last)));
    if (run->tie == TIE_WRITING)
        TRY(disk_check_files(campaign, now));

    if (given.folder)
        memcpy(run->settings->output.directory, folder.text, CASE_PATH_SIZE);
    if (run->tie == TIE_FINISHED && first->time.end > run->settings->time.end)
        run->tie = TIE_PAUSED;
    solver->without_end = without_end;
    case_source_free(&solver->source);
    campaign_free(&run->campaign);
    solver->source = *source;
    run->campaign = *campaign;
    *source = (CaseSource){0};
    *campaign = (Campaign){0};
    return run_change_stage(run, stage);
}

static Status change(Whorl *solver, int count, const char *const overrides[]) {
    int64_t mark = 0;
    for (int i = 0; overrides && i < count; i++)
        mark = text_mark(mark, overrides[i]);
    TRY(solver_meet_on_number(solver, (double)mark));
    if (count < 0 || (count > 0 && !overrides))
        return count < 0 ? failure(EXIT_BAD_INPUT, "the count of overrides is %d", count)
                         : require_given(false, "overrides");
    CaseSource source = case_source_copy(&solver->source);
    Campaign campaign = {0};
    const Status status =
        count > 0 ? try_change(solver, count, overrides, &source, &campaign) : SUCCESS;
    case_source_free(&source);
    campaign_free(&campaign);
    return status;
}

WhorlStatus whorl_change(Whorl *solver, int count, const char *const overrides[]) {
    ENTER(solver, change(solver, count, overrides));
}

/* ---- A copy ---- */

static Status fill_copy(Whorl *copy, Whorl *solver, const WhorlOptions *options) {
    Run *run = &copy->run, *from = &solver->run;
    copy->source = case_source_copy(&solver->source);
    copy->without_end = solver->without_end;
    run->campaign = campaign_copy(run_campaign(from));
    run->campaign.stage[from->stage] = *from->settings;
    for (int k = 0; k < run->campaign.count; k++)
        run->campaign.stage[k].output.directory[0] = '\0';
    run->user_forces = from->user_forces;
    copy->callbacks = solver->callbacks;
    memcpy(copy->force, solver->force, sizeof copy->force);
    memcpy(copy->callback, solver->callback, sizeof copy->callback);
    for (int i = 0; options && i < run->user_forces; i++)
        copy->force[i].context = options->context;
    for (int i = 0; options && i < copy->callbacks; i++)
        copy->callback[i].context = options->context;
    memcpy(copy->log.warnings, solver->log.warnings, sizeof copy->log.warnings);
    solver_prepare(copy);
    TRY(run_copy_state(run, from));
    run_set_up_early(run);
    return SUCCESS;
}

static WhorlStatus enter_copy(Whorl *copy, Whorl *solver, const WhorlOptions *options) {
    ENTER(copy, fill_copy(copy, solver, options));
}

static Status make_copy(Whorl *solver, const WhorlOptions *options, Whorl **copy) {
    const Team *team = &solver->run.team;
    TRY(solver_meet(solver));
    TRY(team_agree(team, require_given(copy != NULL, "copy")));
    TRY(run_set_up(&solver->run));
    Whorl *made = solver_allocate(options ? options : &solver->options);
    const Status room = team_agree(team, allocated(made, sizeof *made));
    if (!made || !copy || failed(room)) {
        free(made);
        return room;
    }
    MPI_Comm comm;
    MPI_Comm_dup(team->comm, &comm);
    made->run.team = team_of(comm);
    made->roll = solver->roll;
    made->number = roll_share(solver->roll);
    *copy = made;
    return SUCCESS;
}

static WhorlStatus enter_original(Whorl *solver, const WhorlOptions *options, Whorl **copy) {
    ENTER(solver, make_copy(solver, options, copy));
}

WhorlStatus whorl_copy(Whorl *solver, const WhorlOptions *options, Whorl **copy) {
    if (copy)
        *copy = NULL;
    WhorlStatus status = enter_original(solver, options, copy);
    if (status.code != WHORL_OK || !copy || !*copy)
        return status;
    status = enter_copy(*copy, solver, options);
    if (status.code != WHORL_OK) {
        whorl_destroy(*copy);
        *copy = NULL;
    }
    return status;
}
