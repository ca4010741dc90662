#include "io/folder.h"

#include <stdlib.h>
#include <string.h>

#include "io/outputs.h"

#define CASE_NAME "case.ini"
#define WAYS_OUT "set another output.directory, or add --overwrite to discard them"

/* One line that tells apart the folders that have results and no checkpoint. */
#define STAGE_NAME ".whorl-stage"
#define BEGUN "begun\n"
#define CHECKPOINTED "checkpointed\n"
#define FINISHED_AT "finished at "

typedef struct {
    char line[64];
} Stage;

static Path inside(const Case *settings, const char *name) {
    return path_of("%s/%s", settings->output.directory, name);
}

static bool holds(const Case *settings, const char *name) {
    return path_exists(inside(settings, name).text);
}

static Stage read_stage(const Case *settings) {
    Stage stage = {""};
    FILE *file = fopen(inside(settings, STAGE_NAME).text, "r");
    if (!file)
        return stage;
    if (!fgets(stage.line, sizeof stage.line, file))
        stage.line[0] = '\0';
    fclose(file);
    return stage;
}

static Status write_stage(const Case *settings, const char *line) {
    if (strcmp(read_stage(settings).line, line) == 0)
        return SUCCESS;
    return file_replace(inside(settings, STAGE_NAME).text, line);
}

/* -1 if the stage is another. */
static double finish_time(Stage stage) {
    const size_t length = strlen(FINISHED_AT);
    return strncmp(stage.line, FINISHED_AT, length) == 0 ? strtod(stage.line + length, NULL) : -1;
}

static Status read_earlier_case(const Case *now, Case *before) {
    if (failed(case_read(inside(now, CASE_NAME).text, 0, NULL, before)))
        return failure(EXIT_BAD_INPUT, "%s holds results of an unknown case; " WAYS_OUT,
                       now->output.directory);
    return case_check_resumable(before, now);
}

/* Whether a run of `now` writes again all that `before` wrote. */
static bool repeats(Case before, const Case *now) {
    before.run = now->run;
    before.time.end = fmax(before.time.end, now->time.end);
    before.output.checkpoint_minutes = now->output.checkpoint_minutes;
    memcpy(before.output.directory, now->output.directory, sizeof before.output.directory);
    char *old_text = case_format(&before), *new_text = case_format(now);
    const bool same = strcmp(old_text, new_text) == 0;
    free(new_text);
    free(old_text);
    return same;
}

static Status inspect_without_checkpoint(const Case *settings, Findings *findings) {
    const Stage stage = read_stage(settings);
    Case before;
    TRY(read_earlier_case(settings, &before));
    /* Time 0 counts as a checkpoint, unless the run may have gone on for days without one. */
    if (strcmp(stage.line, BEGUN) == 0 &&
        (before.output.checkpoint_minutes > 0 || repeats(before, settings))) {
        findings->start = START_AGAIN;
        return SUCCESS;
    }
    return failure(EXIT_BAD_INPUT, "%s holds results but no checkpoint to go on from; " WAYS_OUT,
                   settings->output.directory);
}

static Status check_inputs_survive(const Case *settings, bool has_results) {
    const char *folder = settings->output.directory;
    if (holds(settings, CASE_NAME) && !has_results && !holds(settings, STAGE_NAME))
        return failure(EXIT_BAD_INPUT,
                       "the run would replace %s/" CASE_NAME ", which Whorl did not write; rename "
                       "that file, or set another output.directory",
                       folder);
    if (settings->initial.type == INITIAL_FILE && outputs_include(folder, settings->initial.path))
        return failure(EXIT_BAD_INPUT,
                       "the run would replace its own initial.path, %s; set another "
                       "output.directory",
                       settings->initial.path);
    return SUCCESS;
}

static Status inspect(const Case *settings, bool overwrite, Findings *findings) {
    findings->has_checkpoint = holds(settings, CHECKPOINT_NAME);
    findings->has_previous = holds(settings, PREVIOUS_CHECKPOINT_NAME);
    findings->finished_at = finish_time(read_stage(settings));
    const bool resumable = findings->has_checkpoint || findings->has_previous;
    const bool has_results = resumable || outputs_exist(settings->output.directory);
    TRY(check_inputs_survive(settings, has_results));
    if (overwrite || !has_results)
        return SUCCESS;
    if (settings->time.end <= findings->finished_at) {
        Case before;
        findings->start = START_NOT;
        return read_earlier_case(settings, &before);
    }
    findings->start = START_FROM_CHECKPOINT;
    /* A run that finished without a checkpoint has results far beyond any older one. */
    return resumable && findings->finished_at < 0 ? SUCCESS
                                                  : inspect_without_checkpoint(settings, findings);
}

Status folder_inspect(const Case *settings, bool overwrite, Lock *lock, Findings *findings) {
    *findings = (Findings){.start = START_ANEW};
    if (!path_exists(settings->output.directory))
        return SUCCESS;
    TRY(lock_take(lock, settings->output.directory));
    return inspect(settings, overwrite, findings);
}

Status folder_forecast(const Case *settings) {
    Findings findings = {.start = START_ANEW};
    Case before;
    TRY(folder_check_writable(settings->output.directory));
    TRY(inspect(settings, false, &findings));
    if (findings.start != START_FROM_CHECKPOINT ||
        failed(case_read(inside(settings, CASE_NAME).text, 0, NULL, &before)))
        return SUCCESS;
    return case_check_resumable(&before, settings);
}

static Status create_and_lock(const Case *settings, Lock *lock) {
    const char *folder = settings->output.directory;
    TRY(folder_create(folder));
    TRY(lock_take(lock, folder));
    if (holds(settings, CASE_NAME))
        return failure(EXIT_BAD_INPUT, "another run has just used %s; run the same command again",
                       folder);
    return SUCCESS;
}

static Status remove_results(const Case *settings) {
    TRY(file_remove(inside(settings, PREVIOUS_CHECKPOINT_NAME).text));
    TRY(file_remove(inside(settings, CHECKPOINT_NAME).text));
    return outputs_remove(settings->output.directory);
}

Status folder_prepare(const Case *settings, Start start, Lock *lock) {
    if (!lock->held)
        TRY(create_and_lock(settings, lock));
    TRY(file_remove(inside(settings, CHECKPOINT_NAME PARTIAL_SUFFIX).text));
    if (start != START_FROM_CHECKPOINT)
        TRY(remove_results(settings));
    TRY(write_stage(settings, start == START_FROM_CHECKPOINT ? CHECKPOINTED : BEGUN));
    char *text = case_format(settings);
    const Status status = file_replace(inside(settings, CASE_NAME).text, text);
    free(text);
    return status;
}

Status folder_record_checkpoint(const Case *settings) {
    return write_stage(settings, CHECKPOINTED);
}

Status folder_record_finish(const Case *settings, double time) {
    Stage stage;
    snprintf(stage.line, sizeof stage.line, FINISHED_AT "%.17g\n", time);
    return write_stage(settings, stage.line);
}
