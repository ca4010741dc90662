#include "case/campaign.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "case/dimensions.h"
#include "case/encoding.h"
#include "case/number.h"
#include "case/staged.h"
#include "case/text.h"
#include "case/value.h"

/* ---- What a stage may change ---- */

static bool is_in(const Key *key, const char *sections) {
    return text_lists(sections, key->section, strlen(key->section));
}

#define IS(key, member) ((key)->offset == offsetof(Case, member))

/* Of a section that brings something into the run. */
static bool brings_in(const Key *key) {
    return text_starts_with(key->section, "scalar") || is_in(key, "magnetic particles");
}

/* Some key of such a section applies as soon as it is there. */
static bool has_section(const Case *settings, const Key *key) {
    for (const Key *other = case_keys; other < case_keys + case_key_count; other++)
        if (strcmp(other->section, key->section) == 0 && key_applies(other, settings))
            return true;
    return false;
}

bool key_may_be_staged(const Key *key, const Case *before) {
    if (IS(key, grid.n) || IS(key, grid.dealias) || IS(key, particles.order))
        return true;
    if (IS(key, time.end) || IS(key, output.directory) || IS(key, forcing.user_forces))
        return false;
    if (IS(key, output.probes)) /* their numbers must keep their meaning */
        return !*before->output.probes;
    return is_in(key, "fluid forcing les time output") ||
           (brings_in(key) && !has_section(before, key));
}

bool key_differs(const Key *key, const Case *a, const Case *b) {
    char first[VALUE_TEXT_SIZE], second[VALUE_TEXT_SIZE];
    value_resolved(key, a, first);
    value_resolved(key, b, second);
    return strcmp(first, second) != 0;
}

static void forget_initial(Case *settings) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if (is_in(key, "initial"))
            value_reset(key, settings);
    settings->initial.energy_is_derived = settings->initial.dissipation_is_derived = false;
    settings->initial.type = INITIAL_FORMULA;
}

Case case_of_newcomers(const Case *before, const Case *now) {
    Case newcomers = *now;
    forget_initial(&newcomers);
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++)
        if ((key->kind == VALUE_FORMULA || IS(key, magnetic.energy)) && brings_in(key) &&
            has_section(before, key))
            value_reset(key, &newcomers);
    return newcomers;
}

void case_carry_over(const Case *from, Case *to) {
    memmove(to->output.directory, from->output.directory, sizeof to->output.directory);
    to->forcing.user_forces = from->forcing.user_forces;
    if (from->particles.enabled && to->particles.enabled)
        to->particles.count = from->particles.count;
}

/* ---- Reading ---- */

static Status refuse_to_stage(const Draft *draft, const Staged *setting) {
    const Key *key = setting->key;
    if (brings_in(key))
        return draft_refuse(draft, setting->place,
                            "%s.%s cannot change at t = %g, since [%s] is there before; a stage "
                            "may only bring that in",
                            key->section, key->name, setting->time, key->section);
    return draft_refuse(
        draft, setting->place,
        "%s.%s cannot change in a stage; grid.n, grid.dealias and most keys of [fluid], "
        "[forcing], [les], [time] and [output] can",
        key->section, key->name);
}

/* Marks in `is_set` the keys that the stage gives. */
static Status apply(Draft *draft, const Staged *list, double time, const Case *before,
                    bool is_set[MAX_KEYS]) {
    for (const Staged *each = list; each; each = each->next) {
        const Key *key = each->key;
        if (each->time != time || !key)
            continue;
        if (!key_may_be_staged(key, before))
            return refuse_to_stage(draft, each);
        if (!is_set[key - case_keys])
            draft->place[key - case_keys] = NOWHERE; /* an earlier stage's is no duplicate */
        is_set[key - case_keys] = true;
        TRY(draft_open_section(draft, each->place, key->section));
        TRY(names_match(each->value, "default")
                ? draft_leave_out(draft, key->section, key->name)
                : draft_assign(draft, each->place, key, each->value));
    }
    return SUCCESS;
}

/* The draft keeps the keys that have no effect yet, and the defaults that are still open. A stage
 * has the first one's [initial], unless that could not be read back beside its viscosity. */
static Status resolve(Draft draft, const Case *first, Case *stage) {
    memcpy(stage, draft.settings, sizeof *stage);
    draft.settings = stage;
    if (!first)
        return draft_resolve(&draft);
    forget_initial(stage);
    for (int i = 0; i < case_key_count; i++)
        draft.place[i] = is_in(&case_keys[i], "initial") ? NOWHERE : draft.place[i];
    if (dimensions_of(stage->grid.n) != dimensions_of(first->grid.n))
        return draft_refuse(&draft, draft_place(&draft, "grid", "n"),
                            "grid.n cannot change between two dimensions (nz = 1) and three; start "
                            "a new run from the checkpoint, with initial.type = file");
    TRY(draft_resolve(&draft));
    if (first->initial.type != INITIAL_POPE || stage->fluid.viscosity > 0)
        memcpy(&stage->initial, &first->initial, sizeof stage->initial);
    return SUCCESS;
}

static double next_time(const Staged *list, double after) {
    double next = INFINITY;
    for (const Staged *each = list; each; each = each->next)
        next = each->time > after ? fmin(next, each->time) : next;
    return next;
}

/* A key is ignored only if no stage from its own on has a use for it. */
static void find_ignored(Campaign *campaign, int last, const bool is_set[MAX_KEYS]) {
    Case *stage = &campaign->stage[last];
    for (int i = 0; i < case_key_count; i++) {
        const bool applies = key_applies(&case_keys[i], stage);
        stage->is_ignored[i] = is_set[i] && !applies && case_keys[i].applies->decider;
        for (int earlier = 0; applies && earlier < last; earlier++)
            campaign->stage[earlier].is_ignored[i] = false;
    }
}

static Status resolve_stages(Draft *draft, const Staged *list, Campaign *campaign) {
    campaign->start[campaign->count++] = FROM_THE_BEGINNING;
    for (double time = FROM_THE_BEGINNING; isfinite(time = next_time(list, time));) {
        if (campaign->count == MOST_CAMPAIGN_STAGES)
            return draft_refuse(draft, NOWHERE, "a run may change at %d times at most",
                                MOST_CAMPAIGN_STAGES - 1);
        campaign->start[campaign->count++] = time;
    }
    Case *stage = campaign->stage = allocate(campaign->count, sizeof *stage);
    TRY(resolve(*draft, NULL, stage));
    for (int k = 1; k < campaign->count; k++) {
        bool is_set[MAX_KEYS] = {0};
        TRY(apply(draft, list, campaign->start[k], &stage[k - 1], is_set));
        const Status status = resolve(*draft, stage, &stage[k]);
        if (failed(status))
            return failure(status.code, "%s (in the stage from t = %g)", status.message,
                           campaign->start[k]);
        find_ignored(campaign, k, is_set);
    }
    return SUCCESS;
}

Status campaign_parse(const char *path, const char *text, int override_count,
                      char *const overrides[], Campaign *out, Status *endless) {
    Case given;
    Staged *list = NULL;
    Draft draft = {path ? path : "<case>", &given, .has_no_file = !path, .endless = endless};
    *out = (Campaign){0};
    if (endless)
        *endless = SUCCESS;
    Status status = draft_parse(&draft, text, override_count, overrides, &list);
    if (!failed(status))
        status = resolve_stages(&draft, list, out);
    staged_free(list);
    if (failed(status))
        campaign_free(out);
    return status;
}

Status campaign_read(const char *path, Campaign *out) {
    char *text = NULL;
    *out = (Campaign){0};
    TRY(read_text_file(path, "case file", CASE_FILE_LIMIT, &text));
    const Status status = campaign_parse(path, text, 0, NULL, out, NULL);
    free(text);
    return status;
}

Campaign campaign_copy(const Campaign *campaign) {
    Campaign copy = *campaign;
    copy.stage = allocate(copy.count, sizeof *copy.stage);
    memcpy(copy.stage, campaign->stage, (size_t)copy.count * sizeof *copy.stage);
    return copy;
}

void campaign_free(Campaign *campaign) {
    free(campaign->stage);
    *campaign = (Campaign){0};
}

/* ---- Writing ---- */

/* A key that comes into use without a value is reset, since an earlier stage may have given one. */
static void print_changes(char *end, const Case *before, const Case *now) {
    for (const Key *key = case_keys; key < case_keys + case_key_count; key++) {
        char was[VALUE_TEXT_SIZE], is[VALUE_TEXT_SIZE];
        if (!key_applies(key, now) || !key_may_be_staged(key, before))
            continue;
        value_resolved(key, before, was);
        value_resolved(key, now, is);
        if (strcmp(was, is) != 0 || (!key_applies(key, before) && !brings_in(key)))
            end += sprintf(end, "%s.%s = %s\n", key->section, key->name, *is ? is : "default");
    }
}

char *campaign_format(const Campaign *campaign) {
    char *text = case_format(campaign->stage), time[NUMBER_TEXT_SIZE];
    for (int k = 1; k < campaign->count; k++) {
        char *longer =
            allocate((int64_t)strlen(text) + (case_key_count + 1) * (int64_t)VALUE_TEXT_SIZE, 1);
        const int length =
            sprintf(longer, "%s\n[at %s]\n", text, format_number(campaign->start[k], time));
        print_changes(longer + length, &campaign->stage[k - 1], &campaign->stage[k]);
        free(text);
        text = longer;
    }
    return text;
}

/* ---- Time ---- */

int campaign_stage_before(const Campaign *campaign, double time) {
    int stage = 0;
    while (campaign_next_start(campaign, stage) < time)
        stage++;
    return stage;
}

double campaign_next_start(const Campaign *campaign, int stage) {
    return stage + 1 < campaign->count ? campaign->start[stage + 1] : INFINITY;
}

/* Neither changes between one start of either and the next. */
Status campaign_check_resumable(const Campaign *before, const Campaign *now, double time,
                                bool can_go_on) {
    for (int i = 0, j = 0;;) {
        const double next_before = campaign_next_start(before, i),
                     next_now = campaign_next_start(now, j);
        const double since = fmax(before->start[i], now->start[j]),
                     until = fmin(next_before, next_now);
        const Status status =
            case_check_resumable_at(&before->stage[i], &now->stage[j], can_go_on ? time : NAN);
        if (failed(status) && since > 0)
            return failure(status.code, "%s (they differ from t = %g on, which the run has passed)",
                           status.message, since);
        if (failed(status) || until >= time)
            return status;
        i += next_before == until;
        j += next_now == until;
    }
}
