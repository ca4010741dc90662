#include "run/folder.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "followers/followers.h"
#include "io/initial/record.h"

#define WAYS_OUT "set another output.directory, or add --overwrite to discard them"

/* One line with what the results and checkpoints do not show of how the last run ended. */
#define MEMO_NAME ".whorl-stage"
#define BEGUN "begun\n"
#define CHECKPOINTED "checkpointed\n"
#define FINISHED_AT "finished at "
#define SPOILT_AT "checkpoint spoilt at step "

typedef struct {
    char line[64];
    int error; /* an errno value, if the file is there and could not be read */
} Memo;

static Path inside(const Case *settings, const char *name) {
    return path_of("%s/%s", settings->output.directory, name);
}

/* A file counts as there unless the system says it is not: a passing error must not hide one. */
static bool holds(const Case *settings, const char *name) {
    return access(inside(settings, name).text, F_OK) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

static Memo read_memo(const Case *settings) {
    Memo memo = {"", 0};
    FILE *file = fopen(inside(settings, MEMO_NAME).text, "r");
    if (!file)
        return (Memo){"", errno == ENOENT || errno == ENOTDIR ? 0 : errno};
    if (!fgets(memo.line, sizeof memo.line, file))
        memo = (Memo){"", ferror(file) ? errno : 0};
    fclose(file);
    return memo;
}

static Status write_memo(const Case *settings, const char *line) {
    if (strcmp(read_memo(settings).line, line) == 0)
        return SUCCESS;
    return file_replace(inside(settings, MEMO_NAME).text, line);
}

/* -1 if the memo is another. */
static double number_after(const char *words, Memo memo) {
    const size_t length = strlen(words);
    return strncmp(memo.line, words, length) == 0 ? strtod(memo.line + length, NULL) : -1;
}

/* Whether a run of `now` writes again all that `before` wrote. */
static bool repeats(Campaign *before, const Campaign *now) {
    for (int k = 0; k < before->count && k < now->count; k++) {
        Case *was = &before->stage[k];
        const Case *is = &now->stage[k];
        was->run = is->run;
        was->time.end = fmax(was->time.end, is->time.end);
        was->output.checkpoint_minutes = is->output.checkpoint_minutes;
        memcpy(was->output.directory, is->output.directory, sizeof was->output.directory);
    }
    char *old_text = campaign_format(before), *new_text = campaign_format(now);
    const bool same = strcmp(old_text, new_text) == 0;
    free(new_text);
    free(old_text);
    return same;
}

/* Time 0 counts as a checkpoint, unless the run may have gone on for days without one. */
static Status inspect_without_checkpoint(const Campaign *now, Memo memo, Findings *findings) {
    const char *folder = now->stage->output.directory;
    Campaign before;
    if (failed(campaign_read(inside(now->stage, CASE_NAME).text, &before)))
        return failure(EXIT_BAD_INPUT, "%s holds results of an unknown case; " WAYS_OUT, folder);
    const bool has_finished = now->stage->time.end <= findings->finished_at;
    Status status =
        campaign_check_resumable(&before, now, has_finished ? findings->finished_at : 0, false);
    const bool may_repeat = strcmp(memo.line, BEGUN) == 0 &&
                            (before.stage->output.checkpoint_minutes > 0 || repeats(&before, now));
    campaign_free(&before);
    findings->start = has_finished ? START_NOT : START_AGAIN;
    if (failed(status) || has_finished || may_repeat)
        return status;
    return failure(EXIT_BAD_INPUT, "%s holds results but no checkpoint to go on from; " WAYS_OUT,
                   folder);
}

/* A checkpoint knows only its own stage, so those before it are found in case.ini. */
static Status check_past(const Campaign *now, bool even_one_stage) {
    Campaign before;
    if (failed(campaign_read(inside(now->stage, CASE_NAME).text, &before)))
        return SUCCESS;
    const Status status =
        even_one_stage || before.count > 1 || now->count > 1
            ? campaign_check_resumable(&before, now, folder_checkpoint_time(now->stage), true)
            : SUCCESS;
    campaign_free(&before);
    return status;
}

static bool holds_outputs(const Case *settings) {
    for (int i = 0; file_kind(i); i++)
        if (numbered_exist(file_kind(i), settings))
            return true;
    return path_exists(inside(settings, SERIES_NAME).text);
}

static bool is_result(const Case *settings, const char *path) {
    static const char *const names[] = {CHECKPOINT_NAME, PREVIOUS_CHECKPOINT_NAME};
    for (int i = 0; file_kind(i); i++)
        if (numbered_include(file_kind(i), settings, path))
            return true;
    char *folder = realpath(settings->output.directory, NULL), *file = realpath(path, NULL);
    bool is_checkpoint = false;
    for (int i = 0; folder && file && i < LENGTH_OF(names); i++)
        is_checkpoint |= strcmp(file, path_of("%s/%s", folder, names[i]).text) == 0;
    free(file);
    free(folder);
    return is_checkpoint;
}

static Status check_inputs_survive(const Case *settings, bool has_results) {
    const char *folder = settings->output.directory;
    if (holds(settings, CASE_NAME) && !has_results && !holds(settings, MEMO_NAME))
        return failure(EXIT_BAD_INPUT,
                       "the run would replace %s/" CASE_NAME ", which Whorl did not write; rename "
                       "that file, or set another output.directory",
                       folder);
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        const char *path = (const char *)settings + key->offset;
        if (key->kind == VALUE_INPUT && *path && is_result(settings, path))
            return failure(EXIT_BAD_INPUT,
                           "the run would replace its own %s.%s, %s; set another output.directory",
                           key->section, key->name, path);
    }
    return SUCCESS;
}

static Status inspect(const Campaign *campaign, bool overwrite, Findings *findings) {
    const Case *settings = campaign->stage;
    findings->has_checkpoint = holds(settings, CHECKPOINT_NAME);
    findings->has_previous = holds(settings, PREVIOUS_CHECKPOINT_NAME);
    const Memo memo = read_memo(settings);
    if (memo.error && !overwrite)
        return file_failure("read", inside(settings, MEMO_NAME).text, memo.error);
    findings->finished_at = number_after(FINISHED_AT, memo);
    findings->spoilt_step = (int64_t)number_after(SPOILT_AT, memo);
    const bool resumable = findings->has_checkpoint || findings->has_previous;
    findings->has_results = resumable || holds_outputs(settings);
    for (int k = 0; k < campaign->count; k++)
        TRY(check_inputs_survive(&campaign->stage[k], findings->has_results));
    if (overwrite || !findings->has_results)
        return SUCCESS;
    findings->start = START_FROM_CHECKPOINT;
    /* A run that finished without a checkpoint has results far beyond any older one. */
    return resumable && findings->finished_at < 0
               ? check_past(campaign, false)
               : inspect_without_checkpoint(campaign, memo, findings);
}

static void warn_of_changed_input(const Case *settings, const Findings *findings, Log *log) {
    if (findings->start == START_FROM_CHECKPOINT || findings->start == START_NOT)
        input_record_compare(settings, log);
}

Status folder_inspect(const Campaign *campaign, bool overwrite, Lock *lock, Findings *findings) {
    const Case *settings = campaign->stage;
    *findings = (Findings){.start = START_ANEW};
    if (!path_exists(settings->output.directory))
        return SUCCESS;
    TRY(lock_take(lock, settings->output.directory));
    TRY(inspect(campaign, overwrite, findings));
    warn_of_changed_input(settings, findings, lock->log);
    return SUCCESS;
}

Status folder_forecast(const Campaign *campaign, Log *log) {
    const Case *settings = campaign->stage;
    Findings findings = {.start = START_ANEW};
    TRY(folder_check_writable(settings->output.directory));
    TRY(inspect(campaign, false, &findings));
    warn_of_changed_input(settings, &findings, log);
    return findings.start == START_FROM_CHECKPOINT ? check_past(campaign, true) : SUCCESS;
}

double folder_checkpoint_time(const Case *settings) {
    static const char *const names[] = {CHECKPOINT_NAME, PREVIOUS_CHECKPOINT_NAME};
    double time = 0;
    for (int i = 0; i < LENGTH_OF(names) && time == 0; i++) {
        Hdf5Reader file;
        if (!failed(hdf5_open(&file, inside(settings, names[i]).text, DEFAULT_TRANSFER_LIMIT)))
            (void)hdf5_read_attribute(&file, "time", HDF5_DOUBLE, 1, &time);
        hdf5_close(&file);
    }
    return time;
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
    TRY(file_remove(inside(settings, SERIES_NAME).text));
    for (int i = 0; file_kind(i); i++)
        TRY(numbered_remove(file_kind(i), settings));
    return SUCCESS;
}

Status folder_prepare(const Campaign *campaign, Start start, Lock *lock) {
    const Case *settings = campaign->stage;
    if (!lock->held)
        TRY(create_and_lock(settings, lock));
    TRY(partial_files_remove(settings->output.directory));
    if (start != START_FROM_CHECKPOINT) {
        TRY(remove_results(settings));
        TRY(input_record_write(settings));
        TRY(write_memo(settings, BEGUN));
    } else if (number_after(SPOILT_AT, read_memo(settings)) < 0) {
        TRY(write_memo(settings, CHECKPOINTED));
    }
    return folder_write_case(campaign);
}

Status folder_write_case(const Campaign *campaign) {
    char *text = campaign_format(campaign);
    const Status status = file_replace(inside(campaign->stage, CASE_NAME).text, text);
    free(text);
    return status;
}

Status folder_record_checkpoint(const Case *settings) {
    return write_memo(settings, CHECKPOINTED);
}

Status folder_record_spoilt(const Case *settings, int64_t step) {
    Memo memo;
    snprintf(memo.line, sizeof memo.line, SPOILT_AT "%" PRId64 "\n", step);
    return write_memo(settings, memo.line);
}

Status folder_record_finish(const Case *settings, double time) {
    Memo memo;
    snprintf(memo.line, sizeof memo.line, FINISHED_AT "%.17g\n", time);
    return write_memo(settings, memo.line);
}
