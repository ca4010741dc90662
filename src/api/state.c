/* The entry points of whorl.h that read and set the state. */
#include <stdio.h>
#include <string.h>

#include "analysis/statistics.h"
#include "analysis/truncation.h"
#include "api/intake.h"
#include "api/solver.h"

const WhorlGrid *whorl_grid(const Whorl *solver) {
    return solver ? &solver->grid : NULL;
}

const WhorlGrid *whorl_truncated_grid(const Whorl *solver) {
    return solver ? &solver->truncated_grid : NULL;
}

const char *whorl_case(const Whorl *solver) {
    return solver ? solver->case_text : NULL;
}

const char *whorl_stage_case(const Whorl *solver) {
    return solver ? solver->stage_text : NULL;
}

static bool is_listed(const Quantity *field, WhorlList list, const Case *settings) {
    if (list == WHORL_TRUNCATED || field->source == FROM_SUBGRID)
        return list == WHORL_TRUNCATED;
    if (list == WHORL_STATE)
        return field->source == FROM_STATE;
    return list == WHORL_FIELDS || quantity_chosen(field, settings->output.fields);
}

const char *whorl_name(const Whorl *solver, WhorlList list, int index) {
    if (!solver)
        return NULL;
    if (list == WHORL_MEANS)
        return index >= 0 && index < solver->means.count ? solver->means.column[index].name : NULL;
    for (int i = 0; i < solver->fields.count; i++) {
        const Quantity *field = &solver->fields.item[i];
        if (is_listed(field, list, solver->run.settings) && index-- == 0)
            return field->name;
    }
    return NULL;
}

static Status find_name(const Whorl *solver, WhorlList list, const char *name, int *index) {
    if (!name)
        return require_given(false, "name");
    char known[STATUS_MESSAGE_SIZE] = "";
    const char *each = NULL;
    for (*index = 0; (each = whorl_name(solver, list, *index)); ++*index) {
        if (strcmp(each, name) == 0)
            return SUCCESS;
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", each);
    }
    if ((list == WHORL_FIELDS || list == WHORL_TRUNCATED) && strstr(name, "subgrid_") == name &&
        !strstr(known, "subgrid_"))
        return failure(
            EXIT_BAD_INPUT,
            "there is no field \"%.60s\"; the subgrid stress needs output.snapshot_n and "
            "output.fields = subgrid_stress, and in C whorl_get_truncated()",
            name);
    return failure(EXIT_BAD_INPUT, "there is no %s \"%.60s\"%s; there are: %s",
                   list == WHORL_MEANS ? "mean" : "field", name,
                   list == WHORL_STATE ? " to set" : "", known);
}

Status solver_check_readable(const Whorl *solver) {
    const Status sound = run_check_sound(&solver->run);
    return sound.code == EXIT_BLOW_UP ? SUCCESS : sound;
}

static Status get(Whorl *solver, WhorlList list, const char *name, double *values) {
    int index = 0;
    TRY(solver_meet_on_name(solver, name));
    TRY(team_agree(&solver->run.team, find_name(solver, list, name, &index)));
    const WhorlGrid *grid = list == WHORL_TRUNCATED ? &solver->truncated_grid : &solver->grid;
    TRY(team_agree(&solver->run.team, require_given(values || grid->planes == 0, "values")));
    TRY(solver_check_readable(solver));
    TRY(run_hold_state(&solver->run));
    const Quantities wanted = {1, {solver->fields.item[index]}};
    return list == WHORL_TRUNCATED && truncation_is_asked_for(solver->run.settings)
               ? arrays_get_truncated(&solver->run.flow, &wanted, values)
               : arrays_get(&solver->arrays, &wanted, values);
}

WhorlStatus whorl_get(Whorl *solver, const char *name, double *values) {
    ENTER(solver, get(solver, WHORL_FIELDS, name, values));
}

WhorlStatus whorl_get_truncated(Whorl *solver, const char *name, double *values) {
    ENTER(solver, get(solver, WHORL_TRUNCATED, name, values));
}

static Status check_new_values(const Whorl *solver, int count, const char *const names[],
                               const double *const values[], const double *of_component[]) {
    if (count < 0)
        return failure(EXIT_BAD_INPUT, "the count of components is %d", count);
    if (count > 0 && !(names && values))
        return require_given(false, names ? "values" : "names");
    for (int i = 0, c = 0; i < count; i++) {
        TRY(find_name(solver, WHORL_STATE, names[i], &c));
        if (!values[i])
            return failure(EXIT_BAD_INPUT, "rank %d has no proper array for %s", solver->grid.rank,
                           names[i]);
        TRY(arrays_find_bad_value(&solver->run.flow, names[i], values[i]));
        const Model *model = &solver->run.flow.model;
        TRY(arrays_check_in_plane(&solver->run.flow, names[i],
                                  c - model->unknown[model->component[c].unknown].first,
                                  values[i]));
        of_component[c] = values[i];
    }
    return SUCCESS;
}

static Status meet_on_components(Whorl *solver, const double *const of_component[]) {
    char names[STATUS_MESSAGE_SIZE] = "";
    for (int c = 0; c < solver->run.flow.model.components; c++) {
        const size_t used = strlen(names);
        if (of_component[c])
            snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "",
                     whorl_name(solver, WHORL_STATE, c));
    }
    return solver_meet_on_name(solver, names);
}

static Status take_arrays(Whorl *solver, int count, const char *const names[],
                          const double *const values[],
                          const double *of_component[MAX_COMPONENTS]) {
    TRY(solver_meet(solver));
    TRY(run_hold_state(&solver->run));
    TRY(team_agree(&solver->run.team,
                   check_new_values(solver, count, names, values, of_component)));
    return meet_on_components(solver, of_component);
}

static Status set(Whorl *solver, int count, const char *const names[],
                  const double *const values[]) {
    Run *run = &solver->run;
    const double *of_component[MAX_COMPONENTS] = {0};
    TRY(take_arrays(solver, count, names, values, of_component));
    for (int c = 0; c < run->flow.model.components; c++)
        if (!of_component[c]) /* a spoilt state must be replaced whole */
            TRY(run_check_sound(run));
    if (count == 0)
        return SUCCESS;
    run_note_change(run, true);
    run->flow.band_energy = 0;
    TRY(run_spoil(run, intake_replace_state(&solver->arrays, of_component)));
    run_set_up_early(run);
    return SUCCESS;
}

WhorlStatus whorl_set(Whorl *solver, int count, const char *const names[],
                      const double *const values[]) {
    ENTER(solver, set(solver, count, names, values));
}

/* The history belongs to the state without the addition, which errs by the step times that. */
static Status add(Whorl *solver, int count, const char *const names[],
                  const double *const values[]) {
    Run *run = &solver->run;
    const double *of_component[MAX_COMPONENTS] = {0};
    TRY(take_arrays(solver, count, names, values, of_component));
    TRY(run_check_sound(run));
    if (count == 0)
        return SUCCESS;
    const AdditionSize size = intake_size(&run->flow, of_component);
    if (size != NOT_SMALL) {
        run_note_nudge(run);
        if (size == SMALL_BESIDE_THE_VELOCITY && run->settings->time.tolerance > 0)
            log_warning(run->team.log,
                        "the addition is not small beside its own field, which helps to choose the "
                        "step, so the flow may change by the error of the steps; for twin runs, "
                        "set time.dt or time.cfl alone");
        if (rounded_bits(&run->settings->run) > 0)
            log_warning(
                run->team.log,
                "run.exchange_bits = %d rounds the flow by up to %.0e, which swamps a smaller "
                "change within some steps; for twin runs, leave that key out",
                rounded_bits(&run->settings->run), engine_epsilon(run->flow.engine));
    } else {
        run_note_change(run, false);
        run->flow.band_energy = 0;
    }
    TRY(run_spoil(run, intake_add_to_state(&solver->arrays, of_component)));
    run_set_up_early(run);
    return SUCCESS;
}

WhorlStatus whorl_add(Whorl *solver, int count, const char *const names[],
                      const double *const values[]) {
    ENTER(solver, add(solver, count, names, values));
}

static Status have_means(Whorl *solver) {
    TRY(solver_check_readable(solver));
    if (solver->run.phase == PHASE_READY || solver->run.phase == PHASE_SPOILT)
        return SUCCESS;
    TRY(solver_meet(solver));
    return run_set_up(&solver->run);
}

static Status mean(Whorl *solver, const char *name, double *value) {
    int index = 0;
    if (!value)
        return require_given(false, "value");
    TRY(find_name(solver, WHORL_MEANS, name, &index));
    TRY(have_means(solver));
    *value = series_columns(&solver->run.flow, &solver->run.clock).column[index].value;
    return SUCCESS;
}

WhorlStatus whorl_mean(Whorl *solver, const char *name, double *value) {
    ENTER(solver, mean(solver, name, value));
}

static Status statistics(Whorl *solver, void (*visit)(void *, const WhorlStatistic *),
                         void *context) {
    Results results = {0};
    if (!visit)
        return require_given(false, "visit");
    TRY(solver_meet(solver));
    TRY(run_set_up(&solver->run));
    TRY(statistics_compute(&solver->run.flow, &results));
    for (const Result *result = results.item; result < results.item + results.count; result++) {
        WhorlStatistic statistic = {result->group, result->name.text, result->dimensions,
                                    .values = result->values};
        for (int d = 0; d < result->dimensions; d++) {
            statistic.dimension[d] = result->scale[d]->name.text;
            statistic.size[d] = result->scale[d]->count;
        }
        AS_HOST(&solver->host, visit(context, &statistic));
    }
    results_free(&results);
    return SUCCESS;
}

WhorlStatus whorl_statistics(Whorl *solver, void (*visit)(void *context, const WhorlStatistic *),
                             void *context) {
    ENTER(solver, statistics(solver, visit, context));
}
